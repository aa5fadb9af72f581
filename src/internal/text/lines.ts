/** The text without its final LF or CRLF, if it has one. */
export const withoutFinalBreak = (text: string): string =>
  text.endsWith("\n") ? text.slice(0, text.endsWith("\r\n") ? -2 : -1) : text

const withoutCr = (line: string): string => (line.charCodeAt(line.length - 1) === 13 ? line.slice(0, -1) : line)

/**
 * Cuts text into lines as it arrives. A line ends at `separator`, which must not be empty; by default at LF or CRLF.
 * Text that has been searched is never searched again, so one huge line takes linear time.
 */
export class LineSplitter {
  readonly #separator: string
  readonly #dropsCr: boolean
  /** The unfinished line is `#searched + #tail`, where only `#tail` could be the start of a separator. */
  #searched = ""
  #tail = ""
  #pending = 0

  constructor(separator?: string) {
    this.#separator = separator ?? "\n"
    this.#dropsCr = separator === undefined
  }

  /** The UTF-8 bytes held in the unfinished line. */
  get pending(): number {
    return this.#pending
  }

  /** The lines that `text` completes. */
  push(text: string): Array<string> {
    const lines = (this.#tail + text).split(this.#separator)
    const rest = lines.pop() ?? ""
    if (lines.length === 0) {
      this.#pending += Buffer.byteLength(text)
      this.#hold(rest)
      return lines
    }
    const first = this.#searched + lines[0]
    lines[0] = first
    this.#searched = ""
    this.#pending = Buffer.byteLength(rest)
    this.#hold(rest)
    return this.#dropsCr && (first.endsWith("\r") || text.includes("\r")) ? lines.map(withoutCr) : lines
  }

  /** The last line, if the text did not end with a separator. */
  end(): Array<string> {
    const line = this.#searched + this.#tail
    this.#searched = ""
    this.#tail = ""
    this.#pending = 0
    return line === "" ? [] : [line]
  }

  #hold(text: string): void {
    const cut = Math.max(0, text.length - this.#separator.length + 1)
    this.#searched += text.slice(0, cut)
    this.#tail = text.slice(cut)
  }
}
