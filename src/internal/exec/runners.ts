import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import type * as Option from "effect/Option"
import type { ParseError } from "effect/ParseResult"
import * as Redacted from "effect/Redacted"
import type * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import { withSettings } from "../plan/plan.js"
import { toParts } from "../plan/words/parts.js"
import { codeOfVerdict } from "../run/errors/verdict.js"
import type { Output } from "../run/output/output.js"
import {
  collectBytes,
  collectStatus,
  collectText,
  type Runs,
  runDetached,
  runForeground
} from "../run/runners/collect.js"
import { decodeJson, parseJson } from "../run/runners/json.js"
import { type Process, startProcess } from "../run/runners/process.js"
import { lookUp } from "../run/runners/which.js"
import { LineSplitter } from "../text/lines.js"
import type { ExecAdvice } from "./advice.js"
import { type Exec, fromPlan, isExec, planOf, programPlan } from "./exec.js"
import { change } from "./modifiers/modifier.js"
import { type PathLike, toPaths } from "./modifiers/values.js"

/**
 * Runs the command, and returns its stdout without the final line break.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Exec } from "effect-cmd"
 *
 * const main = Effect.gen(function* () {
 *   const branch = yield* Exec.text($`git branch --show-current`)
 *   console.log(`On ${branch}`)
 * })
 * ```
 */
export const text = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<string, E, R> => Effect.map(collectText<E, R>(planOf(self)), ({ trimmed }) => trimmed)

/** Runs the command, and returns the exact bytes of its stdout. */
export const bytes = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<Uint8Array, E, R> => collectBytes(planOf(self))

/** Like `Exec.text`, for a password or a token. The command's stdout is never shown, logged or recorded. */
export const secret = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<Redacted.Redacted<string>, E, R> =>
  Effect.map(collectText<E, R>(planOf(self), true), ({ trimmed }) => Redacted.make(trimmed))

/**
 * Runs the command, and returns the lines of its stdout. A line ends at LF or CRLF.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Exec } from "effect-cmd"
 *
 * const main = Effect.gen(function* () {
 *   for (const file of yield* Exec.lines($`git ls-files`)) console.log(file)
 * })
 * ```
 */
export const lines = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<Array<string>, E, R> =>
  Effect.map(collectText<E, R>(planOf(self)), ({ text, separator }) => {
    const splitter = new LineSplitter(separator)
    return splitter.push(text).concat(splitter.end())
  })

/**
 * Runs the command, parses its stdout as JSON, and decodes that with the schema. With no schema, it returns `unknown`.
 *
 * @example
 * ```ts
 * import { Effect, Schema } from "effect"
 * import { $, Exec } from "effect-cmd"
 *
 * const Package = Schema.Struct({ version: Schema.String })
 *
 * const main = Effect.gen(function* () {
 *   const { version } = yield* Exec.json($`npm view effect --json`, Package)
 *   console.log(version)
 * })
 * ```
 */
export const json: {
  <A, I, R2>(
    schema: Schema.Schema<A, I, R2>
  ): <E, R>(
    self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
  ) => Runs<A, E | ParseError, R | R2>
  <E, R, A, I, R2>(self: Exec<E, R>, schema: Schema.Schema<A, I, R2>): Runs<A, E | ParseError, R | R2>
  (): <E, R>(
    self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
  ) => Runs<unknown, E | ParseError, R>
  // In `pipe`, the compiler takes the result from the last signature, and reads the type parameters of the others as
  // `any`. This signature would then accept any `Exec` and drop its errors and requirements. `Erased` prevents that.
  <E, R, Erased = never>(
    self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">,
    ...none: unknown extends Erased ? [never] : []
  ): Runs<unknown, E | ParseError, R>
  (self: Exec | ExecAdvice<"write Exec.json(), before Effect.retry and the like">): Runs<unknown, ParseError, never>
} = dual(
  (given) => given.length > 1 || isExec(given[0]),
  <E, R, A, I, R2>(self: Exec<E, R>, schema?: Schema.Schema<A, I, R2>) =>
    Effect.flatMap(collectText<E, R>(planOf(self)), (text) => (schema ? decodeJson(schema, text) : parseJson(text)))
)

/**
 * Runs the command, and returns its exit code. After a signal, that is 128 plus the signal's number, as in `sh`. The
 * run still fails if the command cannot start or times out.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Exec } from "effect-cmd"
 *
 * const main = Effect.gen(function* () {
 *   const code = yield* Exec.exitCode($`grep -q TODO notes.txt`)
 *   if (code === 1) console.log("Nothing to do")
 * })
 * ```
 */
export const exitCode = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<number, E, R> => Effect.map(collectStatus<E, R>(planOf(self)), codeOfVerdict)

/**
 * Runs the command, and returns whether its exit code counts as success. The run still fails if the command cannot
 * start or times out.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Exec } from "effect-cmd"
 *
 * const main = Effect.gen(function* () {
 *   const isClean = yield* Exec.succeeds($`git diff --quiet`)
 *   if (!isClean) yield* $`git stash`
 * })
 * ```
 */
export const succeeds = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<boolean, E, R> => Effect.map(collectStatus<E, R>(planOf(self)), ({ isOk }) => isOk)

/** Runs the command on the script's own stdin, stdout and stderr, as an editor or a database client needs. */
export const foreground = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<Output, E, R> => runForeground(planOf(self))

/**
 * Starts the command in the background, and returns its `Process`. Closing the scope stops the command and any
 * processes that it left behind.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Exec } from "effect-cmd"
 *
 * const main = Effect.gen(function* () {
 *   const server = yield* Exec.start($`node server.js`)
 *   yield* server.waitFor("listening")
 *   yield* $`npm test`
 * }).pipe(Effect.scoped)
 * ```
 */
export const start = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<Process<E>, E, R | Scope.Scope> => startProcess<E, R>(planOf(self))

/**
 * Starts the command in its own session, so that it outlives the script, and returns its pid. Output that is not
 * redirected is discarded.
 */
export const detach = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<number, E, R> => runDetached(withSettings(planOf(self), { newSession: true }))

/** Where `Exec.which` looks. */
export interface WhichOptions {
  /** The directories to search instead of `PATH`. */
  readonly searchPath?: ReadonlyArray<PathLike> | undefined
}

/** Returns the path of the program that this name would run, or `None` if there is no such program. */
export const which = (name: string, options?: WhichOptions): Runs<Option.Option<string>, never, never> => {
  const program = fromPlan(programPlan(toParts([name])))
  const configured = change(program, "Exec.which", (plan) =>
    options?.searchPath ? withSettings(plan, { searchPath: toPaths(options.searchPath) }) : plan
  )
  return lookUp(planOf(configured))
}
