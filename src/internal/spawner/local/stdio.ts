import type { Writable } from "node:stream"
import * as Effect from "effect/Effect"
import { Operation } from "../operation.js"

const ignore = (): void => {}

/** Gives whether `stream` took the data, once it has. A closed pipe is no uncaught error, and leaves no listener. */
export const writeTo = (stream: Writable, data: Uint8Array | string): Effect.Effect<boolean> =>
  new Operation((resume) => {
    if (!stream.writable) return void resume(Effect.succeed(false))
    stream.write(data, (error) => {
      // The event comes after this callback.
      if (error && stream.listenerCount("error") === 0) stream.once("error", ignore)
      resume(Effect.succeed(!error))
    })
    return undefined
  })

/** Waits until all that this program wrote to its stdout and stderr has left it. */
export const flushStdio: Effect.Effect<void> = Effect.suspend(() =>
  Effect.forEach(
    [process.stdout, process.stderr].filter((stream) => stream.writableLength > 0),
    (stream) => writeTo(stream, ""),
    { discard: true }
  )
)
