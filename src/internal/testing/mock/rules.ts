import { basename } from "node:path"
import { isRegExp } from "node:util/types"
import * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { isPromiseLike, isRecord } from "effect/Predicate"
import type * as Stream from "effect/Stream"
import { type Exec, isExec, planOf } from "../../exec/exec.js"
import type { Signal } from "../../plan/plan.js"
import { firstWords, resolve } from "../../plan/resolve/resolve.js"
import { quoteWords } from "../../text/quote.js"
import { Secrets } from "../../text/secrets/secrets.js"

/** A program that is being started, as a rule sees it. Nothing in it is masked. */
export interface Request {
  readonly argv: ReadonlyArray<string>
  /** As the command set it. */
  readonly cwd: string | undefined
  /** Only the variables that the command set, or unset with `undefined`. */
  readonly env: Readonly<Record<string, string | undefined>>
  readonly stdin: Stream.Stream<Uint8Array>
}

/** What a pretended program writes to one output. */
export type Written = string | Uint8Array | Stream.Stream<string | Uint8Array>

/** What a pretended program does: it writes its outputs at once, and ends when they and its delay are over. */
export interface Reply {
  readonly stdout?: Written | undefined
  readonly stderr?: Written | undefined
  /** 0 by default. */
  readonly code?: number | undefined
  /** It dies of this signal, in place of an exit code. */
  readonly signal?: Signal | undefined
  /** By Effect's `Clock`. */
  readonly delay?: Duration.DurationInput | undefined
}

/** The program does not exist. */
export const notFound: Reply = Object.freeze({})

/** The program runs until it is stopped. Spread it to add output: `{ ...hang, stdout: "ready\n" }`. */
export const hang: Reply = { delay: Duration.infinity }

/** A reply, or a function that works one out. */
export type Answer = Reply | ((call: Request) => Reply | Effect.Effect<Reply, unknown>)

/** A program's name, an `Exec` whose words come first, a regular expression on the shown line, or a predicate. */
export type Matcher = string | Exec<unknown, unknown> | RegExp | ((call: Request) => boolean)

/** Which programs get which replies. */
export interface Rule {
  readonly matcher: Matcher
  readonly answers: ReadonlyArray<Answer>
}

/** A rule. A list has one reply for each call, and its last repeats. By default a program succeeds in silence. */
export const on = (matcher: Matcher, reply: Answer | ReadonlyArray<Answer> = {}): Rule => ({
  matcher,
  answers: Array.isArray(reply) ? reply : [reply as Answer]
})

export const lineOf = (argv: ReadonlyArray<string>, secrets: ReadonlyArray<string>): string => {
  const { mask } = new Secrets(secrets)
  return quoteWords(argv.map((word) => mask(word)))
}

export const matches = (matcher: Matcher, call: Request, line: () => string): boolean => {
  const [program = ""] = call.argv
  if (typeof matcher === "string") return matcher === program || matcher === basename(program)
  if (isRegExp(matcher)) return line().search(matcher) !== -1
  if (!isExec(matcher)) return matcher(call)
  return firstWords(resolve(planOf(matcher)).root).every((word, index) => word === call.argv[index])
}

/** The program that a matcher is about, where it says. */
export const programOf = (matcher: Matcher): string | undefined =>
  typeof matcher === "string" ? matcher : isExec(matcher) ? firstWords(resolve(planOf(matcher)).root)[0] : undefined

export const describeMatcher = (matcher: Matcher): string => {
  if (typeof matcher === "string") return `the program ${JSON.stringify(matcher)}`
  return isExec(matcher) ? `${matcher} …` : isRegExp(matcher) ? String(matcher) : "a predicate"
}

const fields = ["stdout", "stderr", "code", "signal", "delay"]

/** A mistaken reply must not pass for a silent success. */
export const problemWithReply = (reply: Reply): string | undefined => {
  if (isPromiseLike(reply)) return "a reply cannot be a promise; use Effect.promise"
  if (!isRecord(reply as unknown)) return `a reply must be an object, such as { stdout: "text" }`
  const unknown = Object.keys(reply).find((key) => !fields.includes(key))
  if (unknown !== undefined) return `a reply has no field "${unknown}", only ${fields.join(", ")}`
  const { code = 0, delay = 0 } = reply
  if (!Number.isInteger(code) || code < 0) return `a reply's code must be a whole number, not ${code}`
  return Option.isNone(Duration.decodeUnknown(delay)) ? `a reply's delay must be a duration, not ${delay}` : undefined
}

/** Why a rule could never work as meant. */
export const problemWith = ({ matcher, answers }: Rule): string | undefined => {
  if (answers.length === 0) return `the rule for ${describeMatcher(matcher)} has an empty list of replies`
  const mistake = answers.map((answer) => typeof answer !== "function" && problemWithReply(answer)).find(Boolean)
  if (mistake) return `in the rule for ${describeMatcher(matcher)}, ${mistake}`
  if (!isExec(matcher)) return undefined
  const { root, problem } = resolve(planOf(matcher))
  if (problem !== undefined) return `a rule's command is invalid: ${problem}`
  return root.body._tag === "Program" ? undefined : `\`${matcher}\` is not one program; write a rule for each stage`
}
