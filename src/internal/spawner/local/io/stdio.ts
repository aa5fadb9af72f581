import type { Writable } from "node:stream"
import * as Effect from "effect/Effect"
import { Operation } from "../../operation.js"

const ignore = (): void => {}

/**
 * Writes, and returns whether `stream` accepted the data. A closed pipe causes no uncaught error, and leaks no
 * listener.
 */
export const writeTo = (stream: Writable, data: Uint8Array | string): Effect.Effect<boolean> =>
  new Operation((resume) => {
    if (!stream.writable) return void resume(Effect.succeed(false))
    stream.write(data, (error) => {
      // The "error" event is emitted after this callback.
      if (error && stream.listenerCount("error") === 0) stream.once("error", ignore)
      resume(Effect.succeed(!error))
    })
    return undefined
  })

/** Waits until the script's stdout and stderr are flushed. */
export const flushStdio: Effect.Effect<void> = Effect.suspend(() =>
  Effect.forEach(
    [process.stdout, process.stderr].filter((stream) => stream.writableLength > 0),
    (stream) => writeTo(stream, ""),
    { discard: true }
  )
)
