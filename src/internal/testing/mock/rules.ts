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

/** A program that is being started, as a rule sees it. Secrets are not masked in it. */
export interface Request {
  readonly argv: ReadonlyArray<string>
  /** The working directory that the command set, if any. */
  readonly cwd: string | undefined
  /** Only the environment variables that the command set. One that it unset is `undefined`. */
  readonly env: Readonly<Record<string, string | undefined>>
  readonly stdin: Stream.Stream<Uint8Array>
}

/** What a mock process writes to one output. */
export type Written = string | Uint8Array | Stream.Stream<string | Uint8Array>

/**
 * What a mock process does. It starts to write its outputs at once, and exits when they are written and its delay is
 * over.
 */
export interface Reply {
  readonly stdout?: Written | undefined
  readonly stderr?: Written | undefined
  /** The exit code. 0 by default. */
  readonly code?: number | undefined
  /** The signal that ends the process, in place of an exit code. */
  readonly signal?: Signal | undefined
  /** How long the process runs, measured by Effect's `Clock`. */
  readonly delay?: Duration.DurationInput | undefined
}

/** The reply for a program that does not exist. */
export const notFound: Reply = Object.freeze({})

/** The reply for a process that runs until it is stopped. Spread it to add output: `{ ...hang, stdout: "ready\n" }`. */
export const hang: Reply = { delay: Duration.infinity }

/** A reply, or a function that computes a reply from the request. */
export type Answer = Reply | ((call: Request) => Reply | Effect.Effect<Reply, unknown>)

/**
 * Selects the programs that a rule answers. A string matches the program's name. An `Exec` matches if the arguments
 * start with its words. A regular expression is tested on the command line, with secrets masked. A function is a
 * predicate.
 */
export type Matcher = string | Exec<unknown, unknown> | RegExp | ((call: Request) => boolean)

/** Which programs get which replies. */
export interface Rule {
  readonly matcher: Matcher
  readonly answers: ReadonlyArray<Answer>
}

/**
 * Makes a rule for `TestSpawner.layer`. With a list of replies, each call gets the next one, and the last one repeats.
 * With no reply, the program succeeds without output.
 *
 * @example
 * ```ts
 * import { $, TestSpawner } from "effect-cmd"
 *
 * const mock = TestSpawner.layer([
 *   TestSpawner.on($`git push`, [{ code: 1, stderr: "rejected\n" }, { code: 0 }]),
 *   TestSpawner.on("echo", ({ argv }) => ({ stdout: argv.slice(1).join(" ") })),
 *   TestSpawner.on("docker", TestSpawner.notFound)
 * ])
 * ```
 */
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

/** The name of the program that a matcher is for, if the matcher names one. */
export const programOf = (matcher: Matcher): string | undefined =>
  typeof matcher === "string" ? matcher : isExec(matcher) ? firstWords(resolve(planOf(matcher)).root)[0] : undefined

export const describeMatcher = (matcher: Matcher): string => {
  if (typeof matcher === "string") return `the program ${JSON.stringify(matcher)}`
  return isExec(matcher) ? `${matcher} …` : isRegExp(matcher) ? String(matcher) : "a predicate"
}

const fields = ["stdout", "stderr", "code", "signal", "delay"]

/** What is wrong with a reply, if anything. Unchecked, a mistaken reply would look like a success with no output. */
export const problemWithReply = (reply: Reply): string | undefined => {
  if (isPromiseLike(reply)) return "a reply cannot be a promise; use Effect.promise"
  if (!isRecord(reply as unknown)) return `a reply must be an object, such as { stdout: "text" }`
  const unknown = Object.keys(reply).find((key) => !fields.includes(key))
  if (unknown !== undefined) return `a reply has no field "${unknown}", only ${fields.join(", ")}`
  const { code = 0, delay = 0 } = reply
  if (!Number.isInteger(code) || code < 0) return `a reply's code must be a whole number, not ${code}`
  return Option.isNone(Duration.decodeUnknown(delay)) ? `a reply's delay must be a duration, not ${delay}` : undefined
}

/** What is wrong with a rule, if anything. */
export const problemWith = ({ matcher, answers }: Rule): string | undefined => {
  if (answers.length === 0) return `the rule for ${describeMatcher(matcher)} has an empty list of replies`
  const mistake = answers.map((answer) => typeof answer !== "function" && problemWithReply(answer)).find(Boolean)
  if (mistake) return `in the rule for ${describeMatcher(matcher)}, ${mistake}`
  if (!isExec(matcher)) return undefined
  const { root, problem } = resolve(planOf(matcher))
  if (problem !== undefined) return `a rule's command is invalid: ${problem}`
  return root.body._tag === "Program" ? undefined : `\`${matcher}\` is not one program; write a rule for each stage`
}
