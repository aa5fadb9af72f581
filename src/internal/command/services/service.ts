import { isRegExp } from "node:util/types"
import * as Deferred from "effect/Deferred"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import { hasProperty, isRecord } from "effect/Predicate"
import { isSchedule } from "effect/Schedule"
import type * as Scope from "effect/Scope"
import { adviceFor, type Exec, isExec, planOf } from "../../exec/exec.js"
import { mergeSettings, type Settings } from "../../plan/plan.js"
import type { ExecError } from "../../run/errors/errors.js"
import { formatDuration } from "../../run/errors/messages.js"
import { type Process, startProcess } from "../../run/runners/process.js"
import { spawnerIn } from "../../spawner/dryRun.js"
import type { Spawner } from "../../spawner/spawner.js"
import { abort, note, raise } from "../control.js"
import type { Options, Retry } from "../options.js"
import { problemWithCall, problemWithRetry } from "../problems.js"
import type { CommandFailed } from "../result/failed.js"
import type { CmdResult } from "../result/result.js"
import { runCommand } from "../running/runCommand.js"
import type { Command } from "../service.js"
import { type Ready, whenReady } from "./readiness.js"

/** How to tell that a service is ready, and what to do when it fails. */
export interface ServiceOptions<E = never, R = never> extends Options {
  /** Without this option, a service is ready as soon as it has started. */
  readonly ready?: Ready<R> | undefined
  /** How long to wait for the service to be ready. One minute by default. */
  readonly readyTimeout?: Duration.DurationInput | undefined
  /** Restarts the service after a failure. It applies only once the service has been ready. */
  readonly restart?: Retry<ExecError | E | CommandFailed> | undefined
}

/** A service that is ready. */
export interface Service<out E = never> {
  /** The process id. It changes when the service restarts. */
  readonly pid: number
  /** Waits for the service to end. It fails if the service fails and is not restarted. */
  readonly wait: Effect.Effect<void, ExecError | E | CommandFailed>
  /** Stops the service now, without waiting for its scope to close. */
  readonly stop: Effect.Effect<void>
}

/** The output is shown as it arrives. It is stored only up to a limit, to explain a failure. */
const defaults: Settings = { echo: true, color: true, maxOutput: { bytes: 1024 * 1024, overflow: "truncate" } }

const TIMED_OUT = 124

const problemOf = (name: string, exec: unknown, options: ServiceOptions<unknown, unknown>): string | undefined => {
  if (!isExec(exec)) return `Command.service needs an Exec; ${adviceFor(exec)}`
  if (hasProperty(options, "retry")) return "a service takes restart in place of retry"
  const { ready = "", readyTimeout = 0, restart } = options
  if (typeof ready !== "string" && !isRegExp(ready) && !Effect.isEffect(ready))
    return "ready must be a string, a RegExp or an Effect"
  if (Option.isNone(Duration.decodeUnknown(readyTimeout)))
    return 'readyTimeout must be a duration, such as "10 seconds"'
  return problemWithCall(name, exec) ?? problemWithRetry(restart, "restart")
}

const onlyIf = (retry: Retry<unknown> | undefined, condition: () => boolean): Retry<unknown> | undefined => {
  if (!isRecord(retry) && !isSchedule(retry)) return retry
  const options = (isSchedule(retry) ? { schedule: retry } : retry) as Exclude<
    Retry<unknown>,
    { readonly pipe: unknown }
  >
  return { ...options, while: (error) => condition() && (options.while?.(error) ?? true) }
}

/**
 * Starts a long-running command as a step, and returns once the command is ready. It fails if the command ends first,
 * or if `readyTimeout` passes. Closing the scope stops the command, and the step's status is then `Ok`.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Command } from "effect-cmd"
 *
 * const endToEnd = Effect.gen(function* () {
 *   yield* Command.service("server", $`node server.js`, { ready: /listening/ })
 *   yield* Command.step("test", $`npm run e2e`)
 * }).pipe(Effect.scoped)
 * ```
 */
export const service = <E, R, R2 = never>(
  name: string,
  exec: Exec<E, R>,
  options: ServiceOptions<NoInfer<E>, R2> = {}
): Effect.Effect<Service<E>, ExecError | E | CommandFailed, Command | Spawner | Scope.Scope | R | R2> =>
  Effect.gen(function* () {
    const { ready, readyTimeout = "1 minute", restart, ...rest } = options ?? {}
    const { isDryRun } = spawnerIn(yield* Effect.context<Spawner>())
    const isUp = yield* Deferred.make<boolean>()
    const ended = yield* Deferred.make<CmdResult>()
    let latest: Process<E> | undefined
    let wasReady = false

    const tooLate = () =>
      abort(`${name} was not ready after ${formatDuration(Duration.decode(readyTimeout))}`, { code: TIMED_OUT })
    const tooEarly = abort(`${String(name)} ended before it was ready`)
    const life = Effect.gen(function* () {
      const plan = planOf(exec)
      const process = yield* startProcess<E, R>({ ...plan, settings: mergeSettings(defaults, plan.settings) })
      latest = process
      const isReady = yield* Effect.timeoutOption(whenReady(process, isDryRun ? undefined : ready), readyTimeout)
      if (Option.isNone(isReady)) return yield* tooLate()
      if (!isReady.value) return yield* Effect.zipRight(process.wait, tooEarly)
      wasReady = true
      yield* Effect.acquireRelease(note("ready"), () => note(""))
      yield* Deferred.succeed(isUp, true)
      yield* process.wait
    })

    const command = runCommand({
      name,
      effect: Effect.scoped(life),
      options: { ...rest, retry: onlyIf(restart as Retry<unknown> | undefined, () => wasReady) },
      problem: problemOf(name, exec, (options ?? {}) as ServiceOptions<unknown, unknown>),
      onServiceEnd: (result) => Deferred.unsafeDone(ended, Effect.succeed(result))
    })
    const fiber = yield* Effect.acquireRelease(Effect.forkDaemon(Effect.interruptible(command)), Fiber.interrupt)
    fiber.addObserver((exit) => {
      // A service that was stopped before it started has no result.
      Deferred.unsafeDone(ended, exit)
      Deferred.unsafeDone(isUp, Effect.succeed(false))
    })
    const stop = Effect.asVoid(Fiber.interrupt(fiber))
    const wait = Effect.asVoid(raise(Deferred.await(ended))) as Service<E>["wait"]
    if (!(yield* Effect.onInterrupt(Deferred.await(isUp), () => stop))) {
      // With `codes` or a closed scope, the step may end early without failing.
      return yield* Effect.zipRight(wait, tooEarly)
    }
    return {
      get pid() {
        return latest?.pid ?? 0
      },
      wait,
      stop
    }
  })
