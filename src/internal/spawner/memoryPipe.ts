import * as Effect from "effect/Effect"
import { type Descriptor, makeDescriptor } from "./descriptor.js"
import { Changes } from "./waiting.js"

/** Both ends of a pipe. */
export interface PipeEnds {
  readonly read: Descriptor
  readonly write: Descriptor
}

const CAPACITY = 64 * 1024

/** A pipe between two fibers that behaves as the system's do. */
export const memoryPipe = (): PipeEnds => {
  const chunks: Array<Uint8Array> = []
  const changes = new Changes()
  let size = 0
  let state: "open" | "ended" | "broken" = "open"

  const become = (next: typeof state): Effect.Effect<void> =>
    Effect.sync(() => {
      if (state === "open" || (state === "ended" && next === "broken")) state = next
      changes.notify()
    })

  const read = changes.until(() => {
    const chunk = state === "broken" ? undefined : chunks.shift()
    if (!chunk && state === "open") return undefined
    size -= chunk?.length ?? 0
    changes.notify()
    return Effect.succeed(chunk)
  })

  const write = (bytes: Uint8Array): Effect.Effect<boolean> =>
    changes.until(() => {
      if (state !== "open") return Effect.succeed(false)
      if (size >= CAPACITY) return undefined
      if (bytes.length > 0) chunks.push(bytes)
      size += bytes.length
      changes.notify()
      return Effect.succeed(true)
    })

  return {
    read: makeDescriptor({ read, close: become("broken") }),
    write: makeDescriptor({ write, close: become("ended") })
  }
}
