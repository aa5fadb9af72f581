import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import * as Redacted from "effect/Redacted"
import { currentSecrets } from "../../spawner/secrets.js"
import { usesColor } from "../../text/color.js"
import { printable, printableLines } from "../../text/printable.js"
import { paint } from "../format/color.js"
import { interactive } from "./interactive.js"
import { readLine, terminalOutput } from "./line.js"

/** A question got no answer. */
export class PromptError extends Data.TaggedError("PromptError")<{
  readonly message: string
  readonly question: string
  /**
   * `NoTerminal`: there is no terminal and no default. `Closed`: the input ended. `BadAnswer`: `Command.withAnswers`
   * has the wrong type of answer.
   */
  readonly reason: "NoTerminal" | "Closed" | "BadAnswer"
}> {}

/** A boolean answers `Command.confirm`, and text answers `Command.ask`. */
export type Answer = boolean | string | Redacted.Redacted<string>

/**
 * Answers, keyed by the question's text. A function leaves a question unanswered by returning `undefined` or the wrong
 * type of answer.
 */
export type Answers = Readonly<Record<string, Answer | undefined>> | ((question: string) => Answer | undefined)

/** The innermost first. */
class GivenAnswers extends Context.Reference<GivenAnswers>()("effect-cmd/GivenAnswers", {
  defaultValue: (): ReadonlyArray<Answers> => []
}) {}

/** Answers the prompts within an Effect without asking, for tests and for `--yes`. */
export const withAnswers: {
  (answers: Answers): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  <A, E, R>(effect: Effect.Effect<A, E, R>, answers: Answers): Effect.Effect<A, E, R>
} = dual(2, <A, E, R>(effect: Effect.Effect<A, E, R>, answers: Answers) =>
  Effect.flatMap(GivenAnswers, (outer) => Effect.provideService(effect, GivenAnswers, [answers ?? {}, ...outer]))
)

interface Question<A> {
  readonly text: string
  readonly hint: string
  readonly fallback: A | undefined
  readonly isHidden: boolean
  /** Returns `undefined` if the answer does not fit this kind of question. */
  readonly read: (answer: Answer) => A | undefined
}

const prompt = <A>({ text, hint, fallback, isHidden, read }: Question<A>): Effect.Effect<A, PromptError> =>
  Effect.gen(function* () {
    const secrets = yield* currentSecrets
    const { mask } = secrets
    const question = mask(String(text))
    const refuse = (reason: PromptError["reason"], why: string) =>
      Effect.fail(new PromptError({ message: `"${printable(question)}" got no answer: ${why}`, question, reason }))

    for (const answers of yield* GivenAnswers) {
      const isRecord = typeof answers !== "function"
      const given = isRecord ? (Object.hasOwn(answers, text) ? answers[text] : undefined) : answers(text)
      if (Redacted.isRedacted(given)) secrets.add([textOf(given) ?? ""])
      const answer = given === undefined ? undefined : read(given)
      if (answer !== undefined) return answer
      if (isRecord && given !== undefined)
        return yield* refuse("BadAnswer", "Command.withAnswers has the wrong kind of value for it")
    }

    const output = terminalOutput()
    if (!output)
      return (
        fallback ?? (yield* refuse("NoTerminal", "there is no terminal; give it a default, or use Command.withAnswers"))
      )
    const color = usesColor("auto", true)
    const shown = `${paint("?", "cyan", color)} ${printableLines(question)} ${hint && `${paint(printable(mask(hint)), "gray", color)} `}`
    const askAgain: Effect.Effect<A, PromptError> = Effect.flatMap(readLine(output, shown, isHidden), (line) => {
      if (line === undefined) return refuse("Closed", "the input has ended")
      const answer = (line === "" ? fallback : undefined) ?? read(line)
      return answer === undefined ? askAgain : Effect.succeed(answer)
    })
    return yield* interactive(askAgain)
  })

const yesOrNo = (answer: Answer): boolean | undefined => {
  if (typeof answer === "boolean") return answer
  const word = typeof answer === "string" ? answer.trim() : ""
  return /^y(es)?$/i.test(word) ? true : /^no?$/i.test(word) ? false : undefined
}

/**
 * Asks a yes-or-no question. Without a terminal, it returns the default, or fails with `PromptError` if there is none.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Command } from "effect-cmd"
 *
 * const publish = Effect.gen(function* () {
 *   if (yield* Command.confirm("Publish to npm?", { default: false })) yield* $`npm publish`
 * })
 * ```
 */
export const confirm = (
  question: string,
  options: { readonly default?: boolean | undefined } = {}
): Effect.Effect<boolean, PromptError> => {
  const fallback = options.default
  // The text "no" would count as a yes.
  if (fallback !== undefined && typeof fallback !== "boolean")
    return Effect.die(new Cause.IllegalArgumentException("the default of Command.confirm must be a boolean"))
  const hint = fallback === undefined ? "(y/n)" : fallback ? "(Y/n)" : "(y/N)"
  return prompt({ text: question, hint, fallback, isHidden: false, read: yesOrNo })
}

/** How to ask for text. */
export interface AskOptions {
  /** Used if the answer is empty, or if there is no terminal. */
  readonly default?: string | Redacted.Redacted<string> | undefined
  /** Hide the answer as it is typed. It is returned as a `Redacted`, and masked from then on. */
  readonly secret?: boolean | undefined
}

const textOf = (answer: Answer | undefined): string | undefined =>
  Redacted.isRedacted(answer)
    ? Redacted.value(answer as Redacted.Redacted<string>)
    : typeof answer === "string"
      ? answer
      : undefined

/**
 * Asks for a line of text. Without a terminal, it returns the default, or fails with `PromptError` if there is none.
 */
export function ask(
  question: string,
  options: AskOptions & { readonly secret: true }
): Effect.Effect<Redacted.Redacted<string>, PromptError>
export function ask(
  question: string,
  options?: AskOptions & { readonly secret?: false | undefined }
): Effect.Effect<string, PromptError>
export function ask(
  question: string,
  options: AskOptions
): Effect.Effect<string | Redacted.Redacted<string>, PromptError>
export function ask(
  question: string,
  options: AskOptions = {}
): Effect.Effect<string | Redacted.Redacted<string>, PromptError> {
  const { secret = false } = options
  const hint = typeof options.default === "string" && options.default !== "" && !secret ? `(${options.default})` : ""
  const asked = Effect.flatMap(currentSecrets, (secrets) => {
    const fallback = textOf(options.default)
    if (Redacted.isRedacted(options.default)) secrets.add([fallback ?? ""])
    return prompt({ text: question, hint, fallback, isHidden: secret, read: textOf })
  })
  if (!secret) return asked
  return Effect.zipWith(asked, currentSecrets, (answer, secrets) => {
    secrets.add([answer])
    return Redacted.make(answer)
  })
}
