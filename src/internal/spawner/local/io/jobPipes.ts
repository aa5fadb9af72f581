import * as Effect from "effect/Effect"
import type { Failure } from "../../failure.js"
import type { Job, JobPipe } from "../../job.js"
import { eagerly } from "../../operation.js"
import type { Engine, RealPipe } from "../engine.js"

/** A socket pair can replace a pipe between the script and one descriptor of a child, unless SIGPIPE matters. */
const canBeSocket = (job: Job, pipe: JobPipe): boolean => {
  let uses = 0
  for (const { descriptors } of job.programs) {
    for (const endpoint of descriptors.values()) if (endpoint._tag === "Pipe" && endpoint.pipe === pipe) uses++
  }
  return uses === 1 && pipe.held !== undefined && pipe.kind !== "link"
}

const isTerminal = (job: Job, pipe: JobPipe): boolean =>
  job.programs.some(
    ({ terminal, descriptors }) =>
      terminal && [descriptors.get(0), descriptors.get(1)].some((end) => end?._tag === "Pipe" && end.pipe === pipe)
  )

/**
 * Opens the real pipes of a job. It skips the sides of a terminal, and the pipes that the engine makes as socket pairs.
 */
export const openJobPipes = (engine: Engine, job: Job): Effect.Effect<ReadonlyMap<JobPipe, RealPipe>, Failure> => {
  const real = job.pipes.filter((pipe) => !isTerminal(job, pipe) && !(engine.prefersSockets && canBeSocket(job, pipe)))
  if (real.length === 0) return Effect.succeed(new Map())
  return eagerly(engine.pipes(real.length, false), (opened) =>
    Effect.succeed(new Map(opened.map((pipe, index) => [real[index] as JobPipe, pipe])))
  )
}
