import type { Writable } from "node:stream"
import type { StreamName } from "../options.js"
import { describe } from "../result/explain.js"
import type { Censor } from "../result/toJson.js"
import { uncaptured } from "./current.js"

const ignore = (): void => {}

/** Writes without being captured. An error goes to `done`, and does not become an uncaught `error` event. */
export const send = (stream: Writable, data: Uint8Array | string, done: (error?: unknown) => void): void => {
  if (!stream.writable) {
    done(stream.errored ?? "it is closed")
    return
  }
  uncaptured(() =>
    stream.write(data, (error) => {
      // The event comes after this callback.
      if (error && !stream.listeners("error").includes(ignore)) stream.once("error", ignore)
      done(error)
    })
  )
}

/** Writes to the script's own output without being captured. If the output is closed, nothing happens. */
export const show = (stream: StreamName, data: Uint8Array | string): void => send(process[stream], data, ignore)

/** Prints a warning about a failure to show a step. Such a failure must not change the step's result. */
export const warn = (what: string, error: unknown, mask: Censor): void =>
  show("stderr", `effect-cmd: ${what}: ${describe(error, mask)}\n`)
