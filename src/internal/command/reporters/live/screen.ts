import type { createLogUpdate } from "log-update"
import { widthOf } from "../../format/text.js"
import { show } from "../../stdio/show.js"
import { watch } from "../../stdio/watch.js"
import type { Size } from "./draw.js"

/**
 * The cursor is hidden only within one write, so no way of ending the program can leave it so, and no signal needs
 * a handler. Mode 2026 asks the terminal to show the whole change at once.
 */
const atOnce = (text: string): string => `\x1b[?2026h\x1b[?25l${text}\x1b[?25h\x1b[?2026l`

export const terminalSize = (): Size => ({ columns: process.stdout.columns || 80, rows: process.stdout.rows || 24 })

/** Lines at the foot of the terminal that are redrawn in place, and make way for all other text. */
export class Screen {
  readonly #update: ReturnType<typeof createLogUpdate>
  #pending = ""
  #drawn: ReadonlyArray<string> = []
  #columns = 0
  #midLine = false
  #writing = false

  constructor(create: typeof createLogUpdate) {
    const write = (text: string) => {
      this.#pending += text
    }
    // With no size, it neither wraps nor clips: the lines come fitted.
    const stream = { write, columns: Number.MAX_SAFE_INTEGER, rows: Number.MAX_SAFE_INTEGER }
    this.#update = create(stream as unknown as NodeJS.WritableStream, { showCursor: true })
    // The first measuring of text takes a tenth of a second, which would otherwise be the first command's.
    widthOf("⠋ ✓ │ ━")
  }

  /** Starts to make way for what the program prints by itself. Gives the way to stop. */
  share(): () => void {
    const makeWay = (chunk: string | Uint8Array) => {
      if (this.#writing) return
      this.clear()
      this.#midLine = chunk.at(-1) !== "\n" && chunk.at(-1) !== 0x0a
    }
    const streams = (["stdout", "stderr"] as const).filter((name) => process[name].isTTY)
    const undo = streams.map((name) => watch(name, makeWay))
    return () => {
      for (const stop of undo) stop()
    }
  }

  /** Draws nothing over an unfinished line, which may be a prompt. */
  draw(lines: ReadonlyArray<string>): void {
    if (this.#midLine) return
    const { columns } = terminalSize()
    // log-update's patch does not move the unchanged lines below one that came or went.
    if (lines.length !== this.#drawn.length || columns !== this.#columns) this.#erase()
    this.#update(lines.join("\n"))
    this.#drawn = lines
    this.#columns = columns
    this.#flush()
  }

  /** Puts whole lines above the redrawn ones, for good. */
  keep(text: string): void {
    this.#erase()
    this.#pending += this.#midLine ? `\n${text}` : text
    this.#midLine = false
    this.#flush()
  }

  clear(): void {
    this.#erase()
    this.#flush()
  }

  #erase(): void {
    if (this.#drawn.length === 0) return
    this.#update.clear()
    const { columns } = terminalSize()
    if (columns < this.#columns) {
      // A terminal that has become narrower has wrapped what was drawn.
      const extra = this.#drawn.reduce((sum, line) => sum + Math.max(0, Math.ceil(widthOf(line) / columns) - 1), 0)
      this.#pending += "\x1b[A\x1b[2K".repeat(extra)
    }
    this.#drawn = []
  }

  #flush(): void {
    if (this.#pending === "") return
    const text = atOnce(this.#pending)
    this.#pending = ""
    this.#writing = true
    try {
      show("stdout", text)
    } finally {
      this.#writing = false
    }
  }
}
