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

/** Runs it, and gives stdout without its final line break. */
export const text = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<string, E, R> => Effect.map(collectText<E, R>(planOf(self)), ({ trimmed }) => trimmed)

/** Runs it, and gives stdout exactly. */
export const bytes = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<Uint8Array, E, R> => collectBytes(planOf(self))

/** As `Exec.text`, for a password or a token: its stdout is never shown, logged or recorded. */
export const secret = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<Redacted.Redacted<string>, E, R> =>
  Effect.map(collectText<E, R>(planOf(self), true), ({ trimmed }) => Redacted.make(trimmed))

/** Runs it, and gives the lines of stdout. A line ends at LF or CRLF. */
export const lines = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<Array<string>, E, R> =>
  Effect.map(collectText<E, R>(planOf(self)), ({ text, separator }) => {
    const splitter = new LineSplitter(separator)
    return splitter.push(text).concat(splitter.end())
  })

/** Runs it, and decodes stdout as JSON of this schema. With no schema, it gives `unknown`. */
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
  // In `pipe`, the compiler takes the result from the last signature, and reads the others' type parameters as `any`.
  // `Erased` rules this one out there, since it would let an `Exec` through and drop its errors and requirements.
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

/** Runs it, and gives the status that a shell would report. Failure to start and timeouts still fail. */
export const exitCode = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<number, E, R> => Effect.map(collectStatus<E, R>(planOf(self)), codeOfVerdict)

/** Runs it, and gives whether its exit code counts as success. Failure to start and timeouts still fail. */
export const succeeds = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<boolean, E, R> => Effect.map(collectStatus<E, R>(planOf(self)), ({ isOk }) => isOk)

/** Runs it on this program's own stdin, stdout and stderr, as an editor or a database shell needs. */
export const foreground = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<Output, E, R> => runForeground(planOf(self))

/** Starts it, and gives a `Process`. Closing the scope stops it and all that it left behind. */
export const start = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<Process<E>, E, R | Scope.Scope> => startProcess<E, R>(planOf(self))

/** Starts it in a session of its own, to outlive this program, and gives its pid. Unredirected output is discarded. */
export const detach = <E, R>(
  self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">
): Runs<number, E, R> => runDetached(withSettings(planOf(self), { newSession: true }))

/** Where `Exec.which` looks. */
export interface WhichOptions {
  /** In place of `PATH`. */
  readonly searchPath?: ReadonlyArray<PathLike> | undefined
}

/** The path of the program that this name would run. */
export const which = (name: string, options?: WhichOptions): Runs<Option.Option<string>, never, never> => {
  const program = fromPlan(programPlan(toParts([name])))
  const configured = change(program, "Exec.which", (plan) =>
    options?.searchPath ? withSettings(plan, { searchPath: toPaths(options.searchPath) }) : plan
  )
  return lookUp(planOf(configured))
}
