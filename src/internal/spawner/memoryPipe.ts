import * as Effect from "effect/Effect"
import type { Mode } from "../plan/redirect.js"
import { copyOf } from "./buffers.js"
import { type Descriptor, makeDescriptor } from "./descriptor.js"
import { Action } from "./operation.js"
import { Changes } from "./waiting.js"

/** Both ends of a pipe. */
export interface PipeEnds {
  readonly read: Descriptor
  readonly write: Descriptor
}

/** A pipe that can also be used without running an Effect. */
export interface MemoryPipe extends PipeEnds {
  /** Writes if there is room and a reader. Returns whether it wrote. */
  readonly tryWrite: (bytes: Uint8Array) => boolean
  /** Writes without a copy, for bytes that nothing will change. */
  readonly pass: (bytes: Uint8Array) => Effect.Effect<boolean>
  readonly closeNow: (end: Mode) => void
}

const CAPACITY = 64 * 1024

/** A pipe between two fibers, which behaves like a system pipe. */
export const memoryPipe = (): MemoryPipe => {
  const chunks: Array<Uint8Array> = []
  const changes = new Changes()
  let size = 0
  let state: "open" | "ended" | "broken" = "open"

  const closeNow = (end: Mode): void => {
    if (state !== "broken") state = end === "read" ? "broken" : "ended"
    changes.notify()
  }

  const read = changes.until(() => {
    const chunk = state === "broken" ? undefined : chunks.shift()
    if (!chunk && state === "open") return undefined
    size -= chunk?.length ?? 0
    changes.notify()
    return Effect.succeed(chunk)
  })

  const put = (bytes: Uint8Array, copies: boolean): boolean => {
    if (state !== "open" || size >= CAPACITY) return false
    if (bytes.length > 0) chunks.push(copies ? copyOf(bytes) : bytes)
    size += bytes.length
    changes.notify()
    return true
  }

  const write = (bytes: Uint8Array, copies: boolean): Effect.Effect<boolean> =>
    changes.until(() =>
      put(bytes, copies) ? Effect.succeed(true) : state === "open" ? undefined : Effect.succeed(false)
    )

  return {
    read: makeDescriptor({ read, close: new Action(() => closeNow("read")) }),
    write: makeDescriptor({ write: (bytes) => write(bytes, true), close: new Action(() => closeNow("write")) }),
    tryWrite: (bytes) => put(bytes, true),
    pass: (bytes) => write(bytes, false),
    closeNow
  }
}
