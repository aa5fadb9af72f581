import * as Effect from "effect/Effect"
import { type Descriptor, nullDescriptor } from "../descriptor.js"
import type { Endpoint, Job, JobPipe } from "../job.js"
import { fromHandle } from "../local/file.js"
import { memoryPipe } from "../memoryPipe.js"

/** A job's descriptors, for a back end that copies its processes' bytes itself. */
export interface Endpoints {
  /** To be closed once for each of the job's descriptors that lead there. */
  readonly open: (endpoint: Endpoint | undefined) => Descriptor
  readonly ends: ReadonlyMap<JobPipe, Descriptor>
}

export const endpointsOf = (job: Job): Effect.Effect<Endpoints> =>
  Effect.gen(function* () {
    const used = job.programs.flatMap(({ descriptors }) => [...descriptors.values()])
    const shared = new Map<Endpoint, Descriptor>()
    const ends = new Map<JobPipe, Descriptor>()

    for (const pipe of job.pipes) {
      const memory = memoryPipe()
      for (const mode of ["read", "write"] as const) {
        const users = used.filter((each) => each._tag === "Pipe" && each.pipe === pipe && each.mode === mode)
        let left = users.length
        const close = Effect.suspend(() => (--left === 0 ? memory[mode].close : Effect.void))
        for (const user of users) shared.set(user, { ...memory[mode], close })
        if (pipe.held === mode) ends.set(pipe, memory[mode])
        else if (left === 0) yield* memory[mode].close
      }
    }

    const open = (endpoint: Endpoint | undefined): Descriptor => {
      if (endpoint?._tag === "Open") return { ...endpoint.descriptor, close: Effect.void }
      if (endpoint?._tag === "Handle") return fromHandle(endpoint.fd)
      return (endpoint && shared.get(endpoint)) ?? nullDescriptor
    }
    return { open, ends }
  })
