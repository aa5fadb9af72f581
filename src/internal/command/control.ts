import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import { currentSecrets } from "../spawner/secrets.js"
import { FailureAllowed, Ledger } from "./ledger.js"
import { mergeOptions, type Options, RegionOptions } from "./options.js"
import { CommandFailed, commandFailed } from "./result/failed.js"
import { type CmdResult, flatten, isCmdResult, type Results } from "./result/result.js"
import { noteRaised } from "./running/superseded.js"
import { CurrentFrame } from "./stdio/current.js"

/**
 * Fails if the step's result has status `Error`, and otherwise returns the result. It fails with the result's cause, or
 * with `CommandFailed` if the result has no cause.
 */
export const raise = <A, E, E2, R>(
  command: Effect.Effect<CmdResult<A, E>, E2, R>
): Effect.Effect<CmdResult<A, E>, E | E2 | CommandFailed, R> =>
  Effect.flatMap(command, (result): Effect.Effect<CmdResult<A, E>, E | CommandFailed> => {
    if (result.status !== "Error") return Effect.succeed(result)
    Ledger.release(result)
    noteRaised(result)
    return result.cause ? Effect.failCause(result.cause) : Effect.fail(commandFailed([result]))
  })

/**
 * An `Error` result inside `effect` does not fail the parent step, the suite or the script. Check the result yourself.
 */
export const allowFailure = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.map(Effect.provideService(effect, FailureAllowed, true), (value) => {
    if (isCmdResult(value)) Ledger.release(value)
    return value
  })

/** Fails with `CommandFailed` if any of the results is an `Error`. */
export const exitWith = (results: Results): Effect.Effect<void, CommandFailed> =>
  Effect.suspend(() => {
    const failures = flatten(results).filter(({ status }) => status === "Error")
    for (const failure of failures) Ledger.release(failure)
    return failures.length === 0 ? Effect.void : Effect.fail(commandFailed(failures))
  })

/** Sets options for every step inside an Effect. They override the options of the step itself and of the layer. */
export const withOptions: {
  (options: Options): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  <A, E, R>(effect: Effect.Effect<A, E, R>, options: Options): Effect.Effect<A, E, R>
} = dual(2, <A, E, R>(effect: Effect.Effect<A, E, R>, options: Options) =>
  Effect.flatMap(RegionOptions, (outer) => Effect.provideService(effect, RegionOptions, mergeOptions(outer, options)))
)

/** Reports the progress of the enclosing step. Outside a step, it does nothing. */
export const progress = (done: number, total: number): Effect.Effect<void> =>
  Effect.map(CurrentFrame, (frame) => frame?.progress(done, total))

/** Shows a few words beside the enclosing step's name, replacing any earlier note. Outside a step, it does nothing. */
export const note = (text: string): Effect.Effect<void> =>
  Effect.map(CurrentFrame, (frame) => frame?.note(String(text)))

/**
 * Fails with `CommandFailed`. `NodeExec.runMain` then prints only the message, and exits with `code`, which is 1 by
 * default.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Command, Exec } from "effect-cmd"
 *
 * const requireClean = Effect.gen(function* () {
 *   const changes = yield* Exec.lines($`git status --porcelain`)
 *   if (changes.length > 0) return yield* Command.abort("Commit your changes first", { code: 2 })
 * })
 * ```
 */
export const abort = (
  message: string,
  { code }: { readonly code?: number | undefined } = {}
): Effect.Effect<never, CommandFailed> =>
  Effect.flatMap(currentSecrets, ({ mask }) =>
    Effect.fail(
      new CommandFailed({ message: mask(String(message)), code: (Number.isInteger(code) && code) || 1, results: [] })
    )
  )
