import { stripAnsi } from "../../../text/ansi.js"
import { asBuffer } from "../../../text/bytes.js"
import { type Pen, penAfter, RESET } from "../../format/pen.js"
import { type Row, rowOf, wrap } from "../../format/row.js"
import { widthOf } from "../../format/text.js"
import type { StreamName } from "../../options.js"
import { show } from "../../stdio/show.js"
import { watch } from "../../stdio/watch.js"
import { isChildAsking } from "./asking.js"

export const streams = ["stdout", "stderr"] as const

/** Whether an output is a terminal that can move its cursor. */
export const isScreen = (stream: StreamName): boolean => process[stream].isTTY === true && process.env.TERM !== "dumb"

const columnsOf = (stream: StreamName): number => process[stream].columns || 80

/** Moves to an empty line, wherever the cursor is. A full line of spaces wraps unless it starts in the first column. */
const freshLine = (stream: StreamName): string => `${" ".repeat(columnsOf(stream))}\r\x1b[K`

/** Inserts a row above the cursor's line. That line and the cursor move down by one. */
const above = (row: string): string => `\x1bD\x1b[A\x1b7\x1b[L\r${row}\x1b8\x1b[B`

/** A step's unfinished line, which is shown on the cursor's line. */
export interface OpenLine {
  readonly stream: StreamName
  readonly isQuestion: boolean
  /** Called when the line is no longer on the cursor's line. `isEnded` means that other code has finished the line. */
  readonly onClosed: (isEnded: boolean) => void
}

/** Writes a reporter's text. The cursor's line may hold a question, which then stays last on the screen. */
export class Printer {
  /** Runs before each write to the terminal, whether by this printer or by the script. */
  beforeWrite: (() => void) | undefined
  /** Whether each write must assume that other text has reached the terminal without this printer seeing it. */
  isWary = false
  readonly #midLine = { stdout: false, stderr: false }
  readonly #pens: Record<StreamName, Pen> = { stdout: "", stderr: "" }
  #open: { readonly line: OpenLine; row: Row } | undefined
  #programAsks = false
  #mayHaveEcho = false
  #writing = false
  #users = 0
  #undo: Array<() => void> = []

  get open(): OpenLine | undefined {
    return this.#open?.line
  }

  /** Watches what the script prints outside any step, until `leave` is called. */
  enter(): void {
    if (this.#users++ > 0) return
    this.#undo = streams.filter(isScreen).map((stream) => watch(stream, (chunk) => this.#notice(chunk)))
  }

  leave(): void {
    if (--this.#users > 0) return
    for (const undo of this.#undo.splice(0)) undo()
    this.#mayHaveEcho ||= this.#programAsks
    this.#programAsks = false
  }

  /** The terminal may have echoed a key, such as Ctrl-C, so the next lines start on a new one. */
  expectEcho(): void {
    this.#mayHaveEcho = true
  }

  /** Writes output as it is. */
  raw(stream: StreamName, bytes: Uint8Array): void {
    const chunk = asBuffer(bytes)
    if (chunk.includes(0x1b)) this.#pens[stream] = penAfter(this.#pens[stream], chunk.toString("latin1"))
    this.#write(stream, bytes)
    this.#midLine[stream] = bytes.at(-1) !== 0x0a
    this.#programAsks = false
  }

  /** Writes whole lines. */
  lines(stream: StreamName, lines: string | Buffer): void {
    if (lines.length === 0) return
    const onScreen = isScreen(stream)
    const open = this.#open
    if (open && (isScreen(open.line.stream) ? onScreen && !this.#fits(open) : open.line.stream === stream)) this.close()
    this.endRaw(stream)
    const childAsks = onScreen && isChildAsking()
    if (childAsks || (onScreen && (this.#programAsks || (this.#open && isScreen(this.#open.line.stream))))) {
      const all = lines.toString().split("\n").slice(0, -1)
      this.#mayHaveEcho ||= childAsks
      this.#write(stream, all.flatMap((line) => [...wrap(rowOf(line).text, columnsOf(stream))].map(above)).join(""))
    } else if (onScreen && (this.isWary || this.#mayHaveEcho)) {
      this.#mayHaveEcho = false
      this.#write(stream, Buffer.concat([Buffer.from(freshLine(stream)), Buffer.from(lines)]))
    } else this.#write(stream, lines)
  }

  /** Ends what `raw` has left unfinished: its line, and its colours. */
  endRaw(stream: StreamName): void {
    const end = `${this.#pens[stream] && RESET}${this.#midLine[stream] ? "\n" : ""}`
    this.#pens[stream] = ""
    this.#midLine[stream] = false
    if (end) this.#write(stream, end)
  }

  /** Shows an unfinished line in place of any other, or brings it up to date. */
  showOpen(line: OpenLine, row: Row): void {
    const { stream } = line
    const shown = this.#open?.line === line ? this.#open : undefined
    if (shown?.row.back === 0 && row.back === 0 && row.text.startsWith(shown.row.text)) {
      this.#write(stream, row.text.slice(shown.row.text.length))
    } else {
      if (!shown) this.close()
      this.endRaw(stream)
      const start = shown ? this.#erase(shown) : isScreen(stream) ? freshLine(stream) : ""
      this.#write(stream, `${start}${row.text}${row.back > 0 && isScreen(stream) ? `\x1b[${row.back}D` : ""}`)
    }
    this.#open = { line, row }
  }

  /** Ends the open line, and leaves it on the screen. */
  finishOpen(): void {
    const open = this.#open
    if (!open) return
    const { stream } = open.line
    // The terminal may have echoed an Enter.
    this.#write(stream, isScreen(stream) && open.row.back === 0 ? freshLine(stream) : "\n")
    this.#open = undefined
    this.#programAsks = false
  }

  /** Erases the open line. */
  close(): void {
    const open = this.#open
    if (!open) return
    this.#write(open.line.stream, this.#erase(open))
    this.#open = undefined
    this.#programAsks = false
    open.line.onClosed(false)
  }

  /** Moves to an empty line after a prompt or a foreground command has used the terminal. */
  resume(): void {
    this.#programAsks = false
    this.#write("stdout", freshLine("stdout"))
  }

  /** Writes text that does not change the cursor's line. */
  aside(text: string): void {
    this.#show("stdout", text)
  }

  #fits({ line, row }: { readonly line: OpenLine; readonly row: Row }): boolean {
    return widthOf(stripAnsi(row.text)) < columnsOf(line.stream)
  }

  #erase({ line: { stream }, row }: { readonly line: OpenLine; readonly row: Row }): string {
    if (!isScreen(stream)) return "\n"
    const wrapped = Math.floor(Math.max(0, widthOf(stripAnsi(row.text)) - row.back - 1) / columnsOf(stream))
    return `\r${"\x1b[A".repeat(wrapped)}\x1b[J`
  }

  #notice(chunk: string | Uint8Array): void {
    if (this.#writing) return
    this.beforeWrite?.()
    const text = typeof chunk === "string" ? chunk : Buffer.from(chunk).toString("latin1")
    const visible = stripAnsi(text)
    if (visible !== "") this.#programAsks = !visible.endsWith("\n")
    const open = this.#open
    if (!open || !text.includes("\n")) return
    this.#open = undefined
    // The echo of `node:readline` belongs to no step if stdin was first used outside a step.
    open.line.onClosed(/^\r?\n$/.test(text))
  }

  #write(stream: StreamName, data: string | Uint8Array): void {
    if (isScreen(stream)) this.beforeWrite?.()
    this.#show(stream, data)
  }

  #show(stream: StreamName, data: string | Uint8Array): void {
    this.#writing = true
    try {
      show(stream, data)
    } finally {
      this.#writing = false
    }
  }
}
