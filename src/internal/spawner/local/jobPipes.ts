import { closeSync } from "node:fs"
import * as Effect from "effect/Effect"
import type { Mode } from "../../plan/redirect.js"
import { type Failure, failureOf } from "../failure.js"
import type { Job, JobPipe } from "../job.js"
import type { Engine } from "./engine.js"

export type PipeFds = Readonly<Record<Mode, number>>

/** Opens both ends of `count` pipes, `copies` times each: all of them, or none. */
export const openPipes = (engine: Engine, count: number, copies = 1): Effect.Effect<Array<PipeFds>, Failure> =>
  Effect.scoped(
    Effect.flatMap(engine.pipes(count), (openers) => {
      const opened: Array<number> = []
      const keep = (fd: number): number => {
        opened.push(fd)
        return fd
      }
      try {
        const all = openers.flatMap((open) => Array.from({ length: copies }, () => open))
        return Effect.succeed(all.map((open) => ({ read: keep(open("read")), write: keep(open("write")) })))
      } catch (error) {
        for (const fd of opened) closeSync(fd)
        return Effect.fail(failureOf("Unknown", "cannot make a pipe", error))
      }
    })
  )

/** A socket pair will do between this program and one descriptor of a child, unless SIGPIPE matters. */
const canBeSocket = (job: Job, pipe: JobPipe): boolean => {
  let uses = 0
  for (const { descriptors } of job.programs) {
    for (const endpoint of descriptors.values()) if (endpoint._tag === "Pipe" && endpoint.pipe === pipe) uses++
  }
  return uses === 1 && pipe.held !== undefined && pipe.kind !== "link"
}

/** The real pipes of a job. Those left out are for the engine to make as socket pairs. */
export const openJobPipes = (engine: Engine, job: Job): Effect.Effect<ReadonlyMap<JobPipe, PipeFds>, Failure> => {
  const real = engine.prefersSockets ? job.pipes.filter((pipe) => !canBeSocket(job, pipe)) : job.pipes
  if (real.length === 0) return Effect.succeed(new Map())
  return Effect.map(
    openPipes(engine, real.length),
    (opened) => new Map(opened.map((fds, index) => [real[index] as JobPipe, fds]))
  )
}
