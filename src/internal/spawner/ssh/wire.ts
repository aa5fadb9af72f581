import { randomHex } from "../random.js"

// The protocol between the script and a host's `sh`: lines of shell script go out, and marked messages come back.

/** The prefix of a shell's first line. If the login has consumed part of that line, the rest lacks the prefix. */
const FIRST = "_ec_before="

/** All that the login shell has to parse, and it means the same in sh, csh and fish. The rest follows on stdin. */
export const BOOTSTRAP = `exec /bin/sh -c 'while IFS= read -r _ec; do case $_ec in ${FIRST}*) eval "$_ec"; exit ;; esac; done'`

/** Runs the next line of stdin that is not a copy of the first. */
export const RUN_NEXT = `while IFS= read -r _ec; do case $_ec in ${FIRST}*) ;; *) eval "$_ec"; exit ;; esac; done`

export const literal = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`

const octal = (char: string): string =>
  Array.from(Buffer.from(char), (byte) => `\\0${byte.toString(8).padStart(3, "0")}`).join("")

/** In the smaller Korn shells `printf` is a program, whose arguments have a limit and are shown by `ps`. */
const UNESCAPE = 'case $KSH_VERSION in (*KSH*) print -- "$1" ;; (*) printf %b "$1" ;; esac'

const oneLine = (script: string): string =>
  /^[ -~]*$/.test(script) ? script : `eval "$(set -- '${script.replace(/[^ -~]|['\\]/gu, octal)}'; ${UNESCAPE})"`

/** A shell script as one line of printable ASCII, which every shell's `read` leaves unchanged. */
export const toLine = (script: string): Uint8Array => Buffer.from(`${oneLine(script)}\n`)

/** The line that `BOOTSTRAP` waits for, with how many bytes were sent before it. A further copy does nothing. */
export const firstLine = (script: string, before: number): Uint8Array =>
  Buffer.from(`${FIRST}\${_ec_before:-${before}}; [ -n "$_ec_runs" ] || { _ec_runs=1; ${oneLine(script)}; }\n`)

/** Removes the echo of the first line from text for an error message. A terminal echoes it, and a login may. */
export const withoutEcho = (line: string): string => line.split(FIRST, 1)[0] ?? ""

export const newToken = (): string => randomHex(12)

/**
 * Defines `say`, which writes its arguments to stdout as one message. An echo of this definition does not look like a
 * message.
 */
export const defineSay = (token: string): string => `say() { printf '\\036%s%s\\000' ${token} "$*"; }`

/** Separates messages from a stream of bytes. Bytes before the first message come from the login, and are dropped. */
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

  /** Data as bytes and messages as text, in order. No two parts share memory, so a reader may recycle one. */
  push(chunk: Uint8Array): Array<Uint8Array | string> {
    const parts: Array<Uint8Array | string> = []
    let bytes = this.#held
      ? Buffer.concat([this.#held, chunk])
      : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length)
    for (;;) {
      const start = this.#find(bytes)
      const isWhole = start === bytes.length && parts.length === 0
      if (start > 0 && this.hasBegun) parts.push(isWhole ? bytes : Buffer.from(bytes.subarray(0, start)))
      const end = bytes.indexOf(0, start)
      if (end === -1) {
        this.#held = start < bytes.length ? Buffer.from(bytes.subarray(start)) : undefined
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
