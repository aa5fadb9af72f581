import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { type Descriptor, makeDescriptor, streamOf } from "../spawner/descriptor.js"
import { Failure } from "../spawner/failure.js"
import { Changes } from "../spawner/waiting.js"

const LIMIT = 256 * 1024 * 1024

/** How far the process may run ahead of a reader. */
const BACKLOG = 128 * 1024

/** An output of a started process. */
export interface Spool {
  readonly input: Descriptor
  /** Each reader gets the output from its start. */
  readonly output: Stream.Stream<Uint8Array, Failure>
}

/** Buffers an output, so that a process with no reader never blocks. Past the limit, the oldest bytes are dropped. */
export const makeSpool = (): Spool => {
  const chunks = new Map<number, Uint8Array>()
  const readers = new Set<{ index: number; offset: number }>()
  const changes = new Changes()
  let [first, written, dropped] = [0, 0, 0]
  let hasEnded = false
  let wasRead = false

  const write = (bytes: Uint8Array): Effect.Effect<boolean> =>
    changes.until(() => {
      if ([...readers].some(({ offset }) => written - offset > BACKLOG)) return undefined
      chunks.set(first + chunks.size, bytes)
      written += bytes.length
      while (written - dropped > LIMIT && [...readers].every(({ index }) => index > first)) {
        dropped += chunks.get(first)?.length ?? 0
        chunks.delete(first++)
      }
      changes.notify()
      // The platform closes the pipe when its reader leaves. Here it stays open while a new reader could still join.
      return Effect.succeed(!wasRead || readers.size > 0 || dropped === 0)
    })

  const join = Effect.suspend(() => {
    if (dropped > 0) return Effect.fail(new Failure("Redirect", "the output outgrew 256 MiB before it was read"))
    const reader = { index: 0, offset: 0 }
    readers.add(reader)
    wasRead = true
    return Effect.succeed(reader)
  })
  const held = Effect.acquireRelease(join, (reader) => Effect.sync(() => readers.delete(reader) && changes.notify()))
  const output = Effect.map(held, (reader) =>
    streamOf(
      changes.until(() => {
        const chunk = chunks.get(reader.index)
        if (!chunk) return hasEnded ? Effect.succeed(undefined) : undefined
        reader.index++
        reader.offset += chunk.length
        changes.notify()
        return Effect.succeed(chunk)
      })
    )
  )

  const close = Effect.sync(() => {
    hasEnded = true
    changes.notify()
  })
  return { input: makeDescriptor({ write, close }), output: Stream.unwrapScoped(output) }
}
