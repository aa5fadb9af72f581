import { Readable } from "node:stream"
import type { ReadableStream } from "node:stream/web"
import { hasProperty } from "effect/Predicate"

/** One pass over a source that is not Effect's. */
export interface Reader {
  /** The next pieces, or `undefined` at the end. */
  readonly read: () => Promise<ReadonlyArray<unknown> | undefined>
  /** Called once, possibly while a `read` is pending. */
  readonly close: () => Promise<unknown> | undefined
  /** Whether the source was read before. If so, an immediate end means that it is used up, not that it is empty. */
  readonly isDisturbed?: boolean
}

/** How much is read ahead of the process, in bytes or characters. A piece counts as at least `LEAST`. */
export const AHEAD = 64 * 1024
export const LEAST = 16

export const hasMethod = (value: unknown, name: PropertyKey): boolean =>
  hasProperty(value, name) && typeof value[name] === "function"

export const ignore = (): void => {}

export const iteratorReader = (iterator: Iterator<unknown>): Reader => {
  let isDone = false
  return {
    read: async () => {
      const pieces: Array<unknown> = []
      for (let size = 0; !isDone && size < AHEAD; ) {
        const { done, value } = iterator.next()
        if (done) isDone = true
        else pieces.push(value)
        // A generator may reuse its buffer, so bytes are written before the next value is requested.
        size += typeof value === "string" ? Math.max(LEAST, value.length) : AHEAD
      }
      return pieces.length > 0 ? pieces : undefined
    },
    close: async () => isDone || iterator.return?.()
  }
}

export const asyncIteratorReader = (iterator: AsyncIterator<unknown>): Reader => {
  let state: "idle" | "waiting" | "done" = "idle"
  return {
    read: async () => {
      state = "waiting"
      const { done, value } = await iterator.next()
      state = done ? "done" : "idle"
      return done ? undefined : [value]
    },
    close: () => {
      if (state === "done") return undefined
      const returned = (async () => iterator.return?.())().catch(ignore)
      // A generator returns only after its next value, which may never come.
      return state === "idle" ? returned : undefined
    }
  }
}

export const webReader = (stream: ReadableStream<unknown>): Reader => {
  const isDisturbed = Readable.isDisturbed(stream as never)
  const reader = stream.getReader()
  return {
    isDisturbed,
    read: () => reader.read().then(({ done, value }) => (done ? undefined : [value])),
    close: () => {
      const cancelled = reader.cancel()
      reader.releaseLock()
      return cancelled
    }
  }
}
