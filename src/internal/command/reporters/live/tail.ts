import { StringDecoder } from "node:string_decoder"
import { stripAnsi } from "../../../text/ansi.js"
import { type Pen, penAfter } from "../../format/pen.js"
import { rowOf } from "../../format/row.js"
import type { StreamName } from "../../options.js"

const HELD = 256 * 1024

const countLines = (text: string): number => {
  let count = 0
  for (let at = text.indexOf("\n"); at !== -1; at = text.indexOf("\n", at + 1)) count++
  return count
}

/** Each line gets the colours that the lines before it have left on. */
const rowsOf = (lines: ReadonlyArray<string>, start: Pen, colored: boolean): Array<string> => {
  let pen = start
  return lines.map((line) => {
    const { text } = rowOf(line, pen)
    pen = penAfter(pen, line)
    return (colored ? text : stripAnsi(text)).trimEnd()
  })
}

/** Splits text into lines, and drops the blank lines at its end. */
const linesOf = (text: string): Array<string> => {
  const lines = text.split("\n")
  return lines.slice(0, lines.findLastIndex((line) => stripAnsi(line).trim() !== "") + 1)
}

/** The end of a step's two outputs, as whole lines in the order of their arrival. */
export class Tail {
  readonly #decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() }
  readonly #unfinished = { stdout: "", stderr: "" }
  #text = ""
  #dropped = 0
  #hasNews = false

  push(stream: StreamName, bytes: Uint8Array): void {
    this.#hasNews = true
    const chunk = this.#decoders[stream].write(bytes)
    const end = chunk.lastIndexOf("\n") + 1
    if (end > 0) this.#text += this.#unfinished[stream] + chunk.slice(0, end)
    const rest = (end > 0 ? "" : this.#unfinished[stream]) + chunk.slice(end)
    this.#unfinished[stream] = rest.length > 2 * HELD ? `…${rest.slice(-HELD)}` : rest
    if (this.#text.length > 2 * HELD) this.#shorten()
  }

  /** Whether output has come since the last call. */
  takeNews(): boolean {
    const had = this.#hasNews
    this.#hasNews = false
    return had
  }

  /** Cheap enough for each redraw. */
  recent(count: number, colored: boolean): Array<string> {
    return count === 0 ? [] : rowsOf(linesOf(this.#all().slice(-count * 4096)).slice(-count), "", colored)
  }

  /** At most `count` last lines, and how many came before them. */
  last(count: number, colored: boolean): { readonly lines: ReadonlyArray<string>; readonly earlier: number } {
    const all = linesOf(this.#all())
    const before = all.splice(0, Math.max(0, all.length - count))
    return { lines: rowsOf(all, penAfter("", before.join("")), colored), earlier: this.#dropped + before.length }
  }

  #all(): string {
    return this.#text + Object.values(this.#unfinished).filter(Boolean).join("\n")
  }

  #shorten(): void {
    const from = this.#text.length - HELD
    const nextLine = this.#text.indexOf("\n", from) + 1
    const isOneLine = nextLine === this.#text.length
    const cut = isOneLine ? from : nextLine
    this.#dropped += countLines(this.#text.slice(0, cut))
    this.#text = (isOneLine ? "…" : "") + this.#text.slice(cut)
  }
}
