import * as Effect from "effect/Effect"
import { Failure, noTerminal } from "../failure.js"
import type { Program } from "../job.js"
import { type Extras, make } from "../make.js"
import type { Service } from "../spawner.js"
import { startChild } from "./child.js"
import { endpointsOf } from "./endpoints.js"
import type { StartProcess } from "./process.js"

/** Starts a job's programs one by one. Descriptors above 2 are held for them, and get no bytes. */
export const startPumped =
  (start: StartProcess): Service["start"] =>
  (job) =>
    Effect.gen(function* () {
      const endpoints = endpointsOf(job)
      const children = yield* Effect.forEach(job.programs, (program, index) =>
        Effect.mapError(startChild(start, job, program, endpoints), (failure) => failure.at(index))
      )
      return { children, ends: endpoints.ends }
    }).pipe(Effect.uninterruptible)

/**
 * Makes a spawner from a function that starts one process. The library copies the bytes of pipes and redirects, with
 * back-pressure and SIGPIPE. Terminals, and file descriptors above 2, fail with `Unsupported`.
 */
export const fromProcess = (start: StartProcess, extras?: Extras): Service =>
  make({
    ...extras,
    start: (job) => {
      if (job.programs.some(({ terminal }) => terminal)) return Effect.fail(noTerminal)
      const unfit = job.programs.findIndex(({ descriptors }) => descriptors.size > 3)
      const detail = "this spawner has no descriptors above 2, which Exec.readFrom and Exec.writeTo need too"
      return unfit === -1 ? startPumped(start)(job) : Effect.fail(new Failure("Unsupported", detail).at(unfit))
    }
  })

/** Copied input is read before the process asks for it, so a later command of `Exec.concat` would miss its part. */
export const refuseSharedInput = ({ descriptors }: Program): Effect.Effect<void, Failure> =>
  descriptors.get(0)?.isShared
    ? Effect.fail(new Failure("Unsupported", "this spawner cannot share one input among the commands of Exec.concat"))
    : Effect.void
