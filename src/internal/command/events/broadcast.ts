import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { isPromiseLike } from "effect/Predicate"
import * as Scope from "effect/Scope"
import { currentSecrets } from "../../spawner/secrets.js"
import { fromBody } from "../body.js"
import type { SummaryOptions } from "../format/format.js"
import type { StreamName } from "../options.js"
import { errorsOf } from "../result/explain.js"
import { masked } from "../result/masked.js"
import type { CmdResult } from "../result/result.js"
import type { Censor } from "../result/toJson.js"
import { uncaptured, within } from "../stdio/current.js"
import { warn } from "../stdio/show.js"
import { ReportError } from "./reportError.js"
import type { Handlers, Reporter, RunningCommand } from "./reporter.js"

/** Sends each event to all of a layer's reporters. It never fails. */
export interface Broadcast {
  /** Whether any reporter shows output. */
  readonly showsOutput: boolean
  readonly start: (command: RunningCommand) => Effect.Effect<void>
  readonly output: (command: RunningCommand, stream: StreamName, bytes: Uint8Array) => void
  readonly progress: (command: RunningCommand, done: number, total: number) => void
  readonly note: (command: RunningCommand, note: string) => void
  readonly retry: (command: RunningCommand, attempt: number) => void
  readonly end: (command: RunningCommand, result: CmdResult) => Effect.Effect<void>
  readonly summary: (results: ReadonlyArray<CmdResult>, options: SummaryOptions) => Effect.Effect<void>
  readonly lendTerminal: <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
}

const FAILED = "a reporter failed"

/**
 * Runs a handler's result in an interruptible fiber. A step reports its start and end uninterruptibly, which would
 * otherwise disable a timeout inside the handler.
 */
const apart = (returned: unknown): Effect.Effect<unknown, unknown, unknown> =>
  typeof returned === "object" && returned !== null
    ? Effect.flatMap(Effect.forkDaemon(Effect.interruptible(fromBody(() => returned))), Fiber.join)
    : Effect.void

const combine = (all: ReadonlyArray<Handlers>, mask: Censor): Broadcast => {
  const failed = new Set<Handlers>()
  const warnOnce = (handlers: Handlers, error: unknown): void => {
    if (!failed.has(handlers)) warn(FAILED, error, mask)
    failed.add(handlers)
  }

  const tell = (event: (handlers: Handlers) => unknown): void => {
    for (const handlers of all) {
      try {
        const returned = uncaptured(() => event(handlers))
        if (isPromiseLike(returned)) returned.then(undefined, (error) => warnOnce(handlers, error))
        else if (Effect.isEffect(returned)) warnOnce(handlers, "only onStart, onEnd and onSummary can return an Effect")
      } catch (error) {
        warnOnce(handlers, error)
      }
    }
  }

  const tellAndWait = (event: (handlers: Handlers) => unknown): Effect.Effect<void> => {
    const one = (handlers: Handlers) =>
      Effect.catchAllCause(fromBody(() => apart(event(handlers))) as Effect.Effect<unknown, unknown>, (cause) =>
        Effect.sync(() => warnOnce(handlers, errorsOf(cause)[0]))
      )
    return within(Effect.forEach(all, one, { discard: true }), undefined)
  }

  let borrowers = 0
  const lend = Effect.sync(() => borrowers++ === 0 && tell((each) => each.onLend?.(true)))
  const takeBack = Effect.sync(() => --borrowers === 0 && tell((each) => each.onLend?.(false)))

  return {
    start: (command) => tellAndWait((each) => each.onStart?.(command)),
    output: (command, stream, bytes) => tell((each) => each.onOutput?.(command, stream, bytes)),
    progress: (command, done, total) => tell((each) => each.onProgress?.(command, done, total)),
    note: (command, note) => tell((each) => each.onNote?.(command, note)),
    retry: (command, attempt) => tell((each) => each.onRetry?.(command, attempt)),
    showsOutput: all.some(({ onOutput }) => onOutput !== undefined),
    end: (command, result) => tellAndWait((each) => each.onEnd?.(command, result)),
    summary: (results, options) => tellAndWait((each) => each.onSummary?.(results.map(masked), options)),
    lendTerminal: (effect) =>
      Effect.acquireUseRelease(
        lend,
        () => effect,
        () => takeBack
      )
  }
}

/** If opening or closing a reporter fails, only a `ReportError` fails the script. Any other error becomes a warning. */
const excuse = (cause: Cause.Cause<never>): Effect.Effect<void> => {
  const errors = errorsOf(cause)
  const isKept = errors.length === 0 || errors.some((error) => error instanceof ReportError)
  return isKept ? Effect.failCause(cause) : Effect.map(currentSecrets, ({ mask }) => warn(FAILED, errors[0], mask))
}

const open = (reporter: Reporter, index: number): Effect.Effect<Handlers, never, Scope.Scope> =>
  Effect.gen(function* () {
    if (!Effect.isEffect(reporter?.open)) {
      const problem = `reporters[${index}] is not a reporter; use Reporter.make(handlers), or one such as Reporter.junit(path)`
      return yield* Effect.die(new Cause.IllegalArgumentException(problem))
    }
    const scope = yield* Effect.acquireRelease(Scope.make(), (scope, exit) =>
      Effect.catchAllCause(Scope.close(scope, exit), excuse)
    )
    return yield* Effect.catchAllCause(Scope.extend(reporter.open, scope), (cause) => Effect.as(excuse(cause), {}))
  })

export const broadcast = (reporters: ReadonlyArray<Reporter>): Effect.Effect<Broadcast, never, Scope.Scope> =>
  Effect.zipWith(Effect.forEach(reporters, open), currentSecrets, (all, { mask }) => combine(all, mask))
