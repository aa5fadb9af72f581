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
  /** Without it, a service is ready once it has started. */
  readonly ready?: Ready<R> | undefined
  /** A minute by default. */
  readonly readyTimeout?: Duration.DurationInput | undefined
  /** Starts it again after a failure, once it has been ready. */
  readonly restart?: Retry<ExecError | E | CommandFailed> | undefined
}

/** A service that is ready. */
export interface Service<out E = never> {
  /** That of its latest process. */
  readonly pid: number
  /** Waits for its end, and fails if that was a failure which is not restarted. */
  readonly wait: Effect.Effect<void, ExecError | E | CommandFailed>
  /** Stops it before its scope does. */
  readonly stop: Effect.Effect<void>
}

/** The output is shown as it comes. Only its end is held, to explain a failure. */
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
 * Starts a long-running command in the scope, and returns once it is ready. It fails if the command ends, or takes too
 * long, before that. Stopped by its scope, its result is `Ok`.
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
      // There is no result where it was stopped before its start.
      Deferred.unsafeDone(ended, exit)
      Deferred.unsafeDone(isUp, Effect.succeed(false))
    })
    const stop = Effect.asVoid(Fiber.interrupt(fiber))
    const wait = Effect.asVoid(raise(Deferred.await(ended))) as Service<E>["wait"]
    if (!(yield* Effect.onInterrupt(Deferred.await(isUp), () => stop))) {
      // `codes` or a closed scope can make an early end no failure of the command.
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
