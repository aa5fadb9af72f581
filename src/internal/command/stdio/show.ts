import type { Writable } from "node:stream"
import type { StreamName } from "../options.js"
import { describe } from "../result/explain.js"
import type { Censor } from "../result/toJson.js"
import { uncaptured } from "./current.js"

const ignore = (): void => {}

/** Writes past any capture. A failure goes to `done`, and is no uncaught `error` event. */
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

/** Writes to this program's own output, past any capture. If that is closed, nothing happens. */
export const show = (stream: StreamName, data: Uint8Array | string): void => send(process[stream], data, ignore)

/** For trouble in showing a command, which must not change its result. */
export const warn = (what: string, error: unknown, mask: Censor): void =>
  show("stderr", `effect-cmd: ${what}: ${describe(error, mask)}\n`)
