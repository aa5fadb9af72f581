import { clearTimeout, setTimeout } from "node:timers"
import type { StreamName } from "../options.js"
import { WholeLines } from "./wholeLines.js"

const QUIET_MILLIS = 500

/** One step's output as whole lines, since the runner shows only those. An unfinished line is ended after a pause. */
export class CommandLines {
  readonly #streams = { stdout: new WholeLines(""), stderr: new WholeLines("") }
  readonly #write: (lines: Uint8Array, isQuiet: boolean) => void
  #timer: NodeJS.Timeout | undefined

  constructor(write: (lines: Uint8Array, isQuiet: boolean) => void) {
    this.#write = (lines, isQuiet) => lines.length > 0 && write(lines, isQuiet)
  }

  push(stream: StreamName, bytes: Uint8Array): void {
    this.#write(this.#streams[stream].push(bytes), false)
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => this.flush(true), QUIET_MILLIS).unref()
  }

  flush(isQuiet = false): void {
    clearTimeout(this.#timer)
    for (const lines of Object.values(this.#streams)) this.#write(lines.flush(), isQuiet)
  }
}
