import { closeSync, readSync, writeSync } from "node:fs"
import { clearImmediate, clearTimeout, setImmediate, setTimeout } from "node:timers"
import * as Effect from "effect/Effect"
import type { Descriptor } from "../descriptor.js"
import { codeOf, type Failure, failureOf } from "../failure.js"
import { drainElsewhere } from "../local/system.js"
import { Action, type Cancel, Operation } from "../operation.js"

/** A busy peer answers within this many turns of the event loop. */
const QUICK_TRIES = 50
const LONGEST_PAUSE_MILLIS = 20
/** The most that Linux lets a pipe hold. */
const CAPACITY = 1024 * 1024

const isBlocked = (error: unknown): boolean => codeOf(error) === "EAGAIN" || codeOf(error) === "EINTR"

/**
 * Repeats `attempt` while it would block. Even the first attempt waits a turn, so that endless data cannot starve
 * timers.
 */
const polling = <A>(verb: string, attempt: () => A): Effect.Effect<A, Failure> =>
  new Operation((resume) => {
    let tries = 0
    let cancel: Cancel
    const schedule = (): void => {
      const millis = Math.min(Math.ceil((++tries - QUICK_TRIES) / 4), LONGEST_PAUSE_MILLIS)
      if (millis > 0) {
        const timer = setTimeout(run, millis)
        cancel = () => clearTimeout(timer)
      } else {
        const immediate = setImmediate(run)
        cancel = () => clearImmediate(immediate)
      }
    }
    const run = (): void => {
      let result: Effect.Effect<A, Failure>
      try {
        result = Effect.succeed(attempt())
      } catch (error) {
        if (isBlocked(error)) return void schedule()
        result = Effect.fail(failureOf("Redirect", `cannot ${verb}`, error))
      }
      resume(result)
    }
    schedule()
    return () => cancel()
  })

let buffer: Buffer | undefined

const readChunk = (fd: number): Uint8Array | undefined => {
  buffer ??= Buffer.allocUnsafeSlow(64 * 1024)
  const size = readSync(fd, buffer, 0, buffer.length, null)
  return size === 0 ? undefined : Buffer.from(buffer.subarray(0, size))
}

/**
 * Takes ownership of `fd`, a non-blocking end of a pipe, and polls it. This is for systems where the event loop cannot
 * wait for it. Blocking calls on worker threads cannot be cancelled, and a few would use up the thread pool. `blocking`
 * is the same end, opened for a child.
 */
export const polled = (fd: number, blocking: number): Descriptor => {
  let isClosed = false
  /** What the pipe held when it was handed off. */
  let last: Array<Uint8Array> | undefined
  const turns = Effect.unsafeMakeSemaphore(1)

  const writeSome = (bytes: Uint8Array): number | undefined => {
    try {
      return isClosed ? undefined : writeSync(fd, bytes)
    } catch (error) {
      if (codeOf(error) !== "EPIPE") throw error
      return undefined
    }
  }
  const write = (bytes: Uint8Array): Effect.Effect<boolean, Failure> =>
    Effect.flatMap(
      polling("write", () => writeSome(bytes)),
      (size) =>
        size !== undefined && size < bytes.length ? write(bytes.subarray(size)) : Effect.succeed(size !== undefined)
    )

  const handOff = (): void => {
    if (isClosed || last) return
    last = []
    try {
      for (let size = 0; size < CAPACITY; ) {
        const chunk = readChunk(fd)
        if (!chunk) return
        last.push(chunk)
        size += chunk.length
      }
    } catch {
      // It is empty, and still has a writer.
    }
    drainElsewhere(blocking)
  }

  return {
    read: polling("read", () => (isClosed ? undefined : last ? last.shift() : readChunk(fd))),
    write: (bytes) => turns.withPermits(1)(write(bytes)),
    handOff: new Action(handOff),
    close: new Action(() => {
      if (!isClosed) closeSync(fd)
      isClosed = true
    })
  }
}
