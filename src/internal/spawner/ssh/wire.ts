import { randomHex } from "../random.js"

// What passes between this program and a host's `sh`: lines of script one way, marked messages the other.

/** All that the login shell has to parse, and it means the same in sh, csh and fish. The rest follows on stdin. */
export const BOOTSTRAP = `exec /bin/sh -c 'IFS= read -r _ec && eval "$_ec"'`

export const literal = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`

const octal = (char: string): string =>
  Array.from(Buffer.from(char), (byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("")

/** A script as one line of printable ASCII, which every shell's `read` leaves as it is. */
export const toLine = (script: string): Uint8Array =>
  Buffer.from(
    /^[ -~]*$/.test(script) ? `${script}\n` : `eval "$(printf '${script.replace(/[^ -~]|['%\\]|^-/gu, octal)}')"\n`
  )

export const newToken = (): string => randomHex(12)

/** Defines `say`, which writes its arguments to stdout as one message. */
export const defineSay = (token: string): string => `say() { printf '\\036${token}%s\\000' "$*"; }`

/** Takes messages out of a stream of bytes. What comes before the first of them is a login script's, and is dropped. */
export class Splitter {
  readonly #mark: Buffer
  #held: Buffer | undefined
  hasBegun = false

  constructor(token: string) {
    this.#mark = Buffer.from(`\x1e${token}`)
  }

  /** Where a message starts, or else what may be the start of its mark. */
  #find(bytes: Buffer): number {
    const whole = bytes.indexOf(this.#mark)
    if (whole !== -1) return whole
    const tail = bytes.subarray(-this.#mark.length)
    const part = tail.subarray(Math.max(0, tail.lastIndexOf(0x1e)))
    return bytes.length - (part.equals(this.#mark.subarray(0, part.length)) ? part.length : 0)
  }

  /** Data as bytes and messages as text, in order. */
  push(chunk: Uint8Array): Array<Uint8Array | string> {
    const parts: Array<Uint8Array | string> = []
    let bytes = this.#held
      ? Buffer.concat([this.#held, chunk])
      : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length)
    for (;;) {
      const start = this.#find(bytes)
      if (start > 0 && this.hasBegun) parts.push(bytes.subarray(0, start))
      const end = bytes.indexOf(0, start)
      if (end === -1) {
        this.#held = start < bytes.length ? bytes.subarray(start) : undefined
        return parts
      }
      parts.push(bytes.toString("utf8", start + this.#mark.length, end))
      this.hasBegun = true
      bytes = bytes.subarray(end + 1)
    }
  }

  end(): Array<Uint8Array> {
    return this.#held && this.hasBegun && this.#held.length < this.#mark.length ? [this.#held] : []
  }
}

/** The first word of a message, and the rest. */
export const splitWord = (message: string): readonly [string, string] => {
  const blank = message.indexOf(" ")
  return blank === -1 ? [message, ""] : [message.slice(0, blank), message.slice(blank + 1)]
}
