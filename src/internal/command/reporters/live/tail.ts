import { StringDecoder } from "node:string_decoder"
import { settled } from "../../../text/printable.js"
import { lastLines } from "../../format/text.js"
import type { StreamName } from "../../options.js"

const HELD = 256 * 1024

const countLines = (text: string): number => {
  let count = 0
  for (let at = text.indexOf("\n"); at !== -1; at = text.indexOf("\n", at + 1)) count++
  return count
}

/** The end of a command's two outputs, as whole lines in the order of their arrival. */
export class Tail {
  readonly #decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() }
  readonly #unfinished = { stdout: "", stderr: "" }
  #text = ""
  #dropped = 0

  push(stream: StreamName, bytes: Uint8Array): void {
    const chunk = this.#decoders[stream].write(bytes)
    const end = chunk.lastIndexOf("\n") + 1
    if (end > 0) this.#text += this.#unfinished[stream] + chunk.slice(0, end)
    const rest = (end > 0 ? "" : this.#unfinished[stream]) + chunk.slice(end)
    this.#unfinished[stream] = rest.length > 2 * HELD ? `…${rest.slice(-HELD)}` : rest
    if (this.#text.length > 2 * HELD) this.#shorten()
  }

  /** Cheap enough for each redraw. */
  recent(count: number): Array<string> {
    return lastLines(this.#all(), count)
  }

  /** At most `count` last lines, and how many came before them. */
  last(count: number): { readonly lines: ReadonlyArray<string>; readonly earlier: number } {
    const text = this.#all().trimEnd()
    const all = text === "" ? [] : text.split("\n")
    const lines = all.slice(-count).map(settled)
    return { lines, earlier: this.#dropped + all.length - lines.length }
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
