import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { Exec } from "../exec/exec.js"
import { start } from "../exec/runners.js"
import type { Signal } from "../plan/plan.js"
import { type ExecError, isExecError } from "../run/errors/errors.js"
import type { Output } from "../run/output/output.js"
import type { Runs } from "../run/runners/collect.js"
import type { Process } from "../run/runners/process.js"
import { Shell } from "./service.js"

/** Starts a command as a job, which lives as long as the shell. */
export const background = <E, R>(exec: Exec<E, R>): Runs<Process<E>, E, R | Shell> =>
  Effect.gen(function* () {
    const { scope, started } = (yield* Shell).jobs
    const child = yield* Effect.provideService(start(exec), Scope.Scope, scope)
    const entry = { wasSignalled: false }
    const noting = <E2>(effect: Effect.Effect<void, E2>): Effect.Effect<void, E2> =>
      Effect.suspend(() => {
        entry.wasSignalled = true
        return effect
      })
    const job: Process<E> = Object.assign(Object.create(child), {
      signal: (name: Signal) => noting(child.signal(name)),
      signalGroup: (name: Signal) => noting(child.signalGroup(name)),
      stop: noting(child.stop),
      kill: noting(child.kill)
    })
    started.set(job, entry)
    return job
  })

/** The jobs that are running, in the order of their start. */
export const jobs: Effect.Effect<Array<Process<unknown>>, never, Shell> = Effect.flatMap(Shell, ({ jobs }) =>
  Effect.filter([...jobs.started.keys()], (job) => job.isRunning)
)

/** Sends a signal to a job and its descendants. The default is `SIGTERM`. */
export const kill = (job: Process<unknown>, signal: Signal = "SIGTERM"): Effect.Effect<void, ExecError> =>
  job.signalGroup(signal)

/**
 * Waits for every job that has not been waited for, and returns their outputs. If any failed, it fails with the first
 * job's error once all have ended. A job that died of a signal after you sent it one does not count as failed.
 */
export const wait: Effect.Effect<Array<Output>, ExecError, Shell> = Effect.gen(function* () {
  const { started } = (yield* Shell).jobs
  const all = [...started]
  const endings = yield* Effect.forEach(all, ([job]) => Effect.exit(job.wait))
  for (const [job] of all) started.delete(job)
  return yield* Effect.forEach(endings, (ending, index) =>
    Effect.catchAll(ending, (error) => {
      // The failure of a job's own stream has a type that only its `Process` knows.
      if (!isExecError(error)) return Effect.die(error)
      const wasAskedFor = all[index]?.[1].wasSignalled && "output" in error && error.code > 128
      return wasAskedFor ? Effect.succeed(error.output) : Effect.fail(error)
    })
  )
})
