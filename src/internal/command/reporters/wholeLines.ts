import { asBuffer } from "../../text/bytes.js"

const LF = 0x0a

/** A line that never ends must not fill the memory. */
const LONGEST_HELD = 1024 * 1024

/** Turns chunks into whole lines, each with a prefix. It works on bytes, so any other byte passes unchanged. */
export class WholeLines {
  readonly #prefix: string
  #held = ""

  constructor(prefix: string) {
    this.#prefix = Buffer.from(prefix).toString("latin1")
  }

  push(bytes: Uint8Array): Uint8Array {
    const chunk = asBuffer(bytes)
    const end = chunk.lastIndexOf(LF)
    if (end === -1) {
      this.#held += chunk.toString("latin1")
      return this.#held.length > LONGEST_HELD ? this.flush() : new Uint8Array(0)
    }
    const lines = this.#held + chunk.toString("latin1", 0, end)
    this.#held = chunk.toString("latin1", end + 1)
    return Buffer.from(`${this.#prefix}${lines.split("\n").join(`\n${this.#prefix}`)}\n`, "latin1")
  }

  /** Ends the unfinished line, if there is one. */
  flush(): Uint8Array {
    return this.#held === "" ? new Uint8Array(0) : this.push(Uint8Array.of(LF))
  }
}
