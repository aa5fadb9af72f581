// biome-ignore-all lint/suspicious/noControlCharactersInRegex: it reads escape sequences
import { clearTimeout, setTimeout } from "node:timers"
import { stripAnsi } from "../../../text/ansi.js"
import { asBuffer } from "../../../text/bytes.js"
import { enclosed, type Pen, penAfter } from "../../format/pen.js"
import { type Row, rowOf } from "../../format/row.js"
import type { StreamName } from "../../options.js"
import { uncaptured } from "../../stdio/current.js"
import { isChildAsking } from "./asking.js"
import { isScreen, type OpenLine, type Printer } from "./printer.js"

/** A line that never ends must not fill the memory. */
const LONGEST_HELD = 1024 * 1024
const LONGEST_OPEN = 16 * 1024
const QUIET_MILLIS = 150
/** In a log, a line that was shown early cannot be taken back. */
const QUIET_MILLIS_IN_LOG = 1000

/** The control sequences that could overwrite the prefix or another line. Colours and hyperlinks cannot. */
const MOVES = /\r(?!$)|[\x08\v\f]|\x1b(?!\[[\d;:]*m|\]8;|\\)/

/** `node:readline` ends any prompt by placing the cursor. */
export const looksLikeQuestion = (line: string): boolean =>
  /\x1b\[(?!1G)\d+G$/.test(line) || /\?(?:\s|$)|[:>]\s*$|[\])] $|\bpress /i.test(stripAnsi(line.slice(-200)))

const decode = (latin1: string): string => Buffer.from(latin1, "latin1").toString()
const encode = (text: string): string => Buffer.from(text).toString("latin1")

/**
 * One output of a step, shown as whole lines with a prefix. An unfinished line is shown after a pause. Bytes are held
 * as Latin-1, so a line that does not move the cursor passes unchanged.
 */
export class PrefixedOutput implements OpenLine {
  isQuestion = false
  #held = ""
  #openPrefix = ""
  #pen: Pen = ""
  #timer: NodeJS.Timeout | undefined

  constructor(
    private readonly printer: Printer,
    readonly stream: StreamName,
    private readonly prefix: () => string,
    /** Show only lines that wait for an answer, because the rest are shown elsewhere. */
    private readonly onlyQuestions = false
  ) {}

  push(bytes: Uint8Array): void {
    let chunk = asBuffer(bytes).toString("latin1")
    if (this.printer.open === this) {
      const [rest = ""] = chunk.split("\n", 1)
      this.#held += rest
      if (rest.length < chunk.length || this.#held.length > LONGEST_OPEN) this.flush()
      else this.printer.showOpen(this, this.#row())
      chunk = chunk.slice(rest.length + 1)
    }
    const end = chunk.lastIndexOf("\n")
    if (end !== -1) this.#showLines(this.#held + chunk.slice(0, end))
    this.#held = (end === -1 ? this.#held : "") + chunk.slice(end + 1)
    if (this.printer.open !== this) this.isQuestion = false
    if (this.#held.length > LONGEST_HELD) this.flush()
    this.#wait()
  }

  /** Ends the unfinished line, if there is one. */
  flush(): void {
    if (this.printer.open === this) {
      this.printer.showOpen(this, { text: this.#row().text, back: 0 })
      this.printer.finishOpen()
      this.#pen = penAfter(this.#pen, this.#held)
    } else if (stripAnsi(this.#held) !== "") this.#showLines(this.#held)
    this.#held = ""
    this.pause()
  }

  /** Keeps the unfinished line off the screen until more of it comes. */
  pause(): void {
    if (this.printer.open === this) this.printer.close()
    clearTimeout(this.#timer)
  }

  onClosed(isEnded: boolean): void {
    if (isEnded) this.#held = ""
    this.#wait()
  }

  #row(): Row {
    const { text, back } = rowOf(decode(this.#held), this.#pen)
    // An open line keeps its prefix, because redrawing the line would erase what the terminal has echoed.
    if (this.printer.open !== this) this.#openPrefix = this.prefix()
    return { text: this.#openPrefix + text, back }
  }

  #showLines(text: string): void {
    if (this.onlyQuestions) return
    const prefix = encode(this.prefix())
    const isPlain = this.#pen === "" && !/[\x08\v\f\r\x1b]/.test(text)
    const lines = isPlain ? text.split("\n") : text.split("\n").map((line) => this.#contained(line))
    this.printer.lines(this.stream, Buffer.from(`${prefix}${lines.join(`\n${prefix}`)}\n`, "latin1"))
  }

  #contained(line: string): string {
    const pen = this.#pen
    this.#pen = penAfter(pen, line)
    return MOVES.test(line) ? encode(rowOf(decode(line), pen).text) : enclosed(pen, line)
  }

  #wait(): void {
    clearTimeout(this.#timer)
    if (this.#held === "" || this.#held.length > LONGEST_OPEN || this.printer.open === this) return
    const millis = isScreen(this.stream) ? QUIET_MILLIS : QUIET_MILLIS_IN_LOG
    this.#timer = uncaptured(() => setTimeout(() => this.#offer(), millis).unref())
  }

  /**
   * Shows the unfinished line if the cursor's line is free. A new question takes the cursor's line even if it is in
   * use.
   */
  #offer(): void {
    const { open } = this.printer
    const line = decode(this.#held)
    const wasQuestion = this.isQuestion
    const childAsks = isChildAsking()
    this.isQuestion = looksLikeQuestion(line)
    if (stripAnsi(line).trim() === "") return
    const isWanted = this.isQuestion || childAsks || (isScreen(this.stream) && !this.onlyQuestions)
    // Two questions must not keep taking the line from each other.
    const hasPlace = !open || (this.isQuestion && !(open.isQuestion && wasQuestion))
    if (isWanted && hasPlace) this.printer.showOpen(this, this.#row())
    else this.#wait()
  }
}
