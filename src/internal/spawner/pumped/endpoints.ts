import * as Effect from "effect/Effect"
import { type Descriptor, nullDescriptor } from "../descriptor.js"
import type { Endpoint, Job, JobPipe } from "../job.js"
import { fromHandle } from "../local/io/file.js"
import { memoryPipe } from "../memoryPipe.js"

export interface Opened extends Descriptor {
  /** Writes without waiting, if it can. Returns whether it wrote. */
  readonly tryWrite?: ((bytes: Uint8Array) => boolean) | undefined
  /** Writes without a copy, for bytes that nothing will change. */
  readonly pass?: Descriptor["write"] | undefined
}

const nullDevice: Opened = { ...nullDescriptor, tryWrite: () => true }

/** A job's descriptors, for a spawner that copies its processes' bytes itself. */
export interface Endpoints {
  /** Call this once for each of the job's descriptors, and close each result once. */
  readonly open: (endpoint: Endpoint | undefined) => Opened
  readonly ends: ReadonlyMap<JobPipe, Descriptor>
}

export const endpointsOf = (job: Job): Endpoints => {
  const used = job.programs.flatMap(({ descriptors }) => [...descriptors.values()])
  const shared = new Map<Endpoint, Opened>()
  const ends = new Map<JobPipe, Descriptor>()

  for (const pipe of job.pipes) {
    const memory = memoryPipe()
    for (const mode of ["read", "write"] as const) {
      const users = used.filter((each) => each._tag === "Pipe" && each.pipe === pipe && each.mode === mode)
      let left = users.length
      if (pipe.held === mode) ends.set(pipe, memory[mode])
      else if (left === 0) memory.closeNow(mode)
      if (left === 0) continue
      const close = Effect.sync(() => {
        if (--left === 0) memory.closeNow(mode)
      })
      const opened = {
        ...memory[mode],
        close,
        ...(mode === "write" && { tryWrite: memory.tryWrite, pass: memory.pass })
      }
      for (const user of users) shared.set(user, opened)
    }
  }

  const open = (endpoint: Endpoint | undefined): Opened => {
    if (endpoint?._tag === "Open") return { ...endpoint.descriptor, close: Effect.void }
    if (endpoint?._tag === "Handle") return fromHandle(endpoint.fd)
    return (endpoint && shared.get(endpoint)) ?? nullDevice
  }
  return { open, ends }
}
