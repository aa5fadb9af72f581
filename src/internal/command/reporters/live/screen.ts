import { widthOf } from "../../format/text.js"
import type { Printer } from "../terminal/printer.js"
import type { Size } from "./draw.js"

/**
 * The cursor is hidden and shown again in one write, so it stays visible however the script ends, with no signal
 * handler. Mode 2026 asks the terminal to show the whole change at once.
 */
const atOnce = (text: string): string => `\x1b[?2026h\x1b[?25l${text}\x1b[?25h\x1b[?2026l`

/** Scrolls to make room first, since a saved position does not move with the text. */
const below = (lines: ReadonlyArray<string>): string =>
  `${"\x1bD".repeat(lines.length)}\x1b[${lines.length}A\x1b7${lines.map((line) => `\r\n${line}\x1b[K`).join("")}\x1b[J\x1b8`

export const terminalSize = (): Size => ({ columns: process.stdout.columns || 80, rows: process.stdout.rows || 24 })

/**
 * Lines that are redrawn in place, and cleared before any other text is written. They are below the cursor, and nothing
 * before the cursor is ever erased. So text that a process writes straight to the terminal is never lost.
 */
export class Screen {
  #isDrawn = false

  constructor(private readonly printer: Printer) {
    printer.isWary = true
    printer.beforeWrite = () => this.clear()
    // Measuring text takes a tenth of a second the first time, which would otherwise count towards the first step.
    widthOf("⠋ ✓ │ ━")
  }

  draw(lines: ReadonlyArray<string>): void {
    this.#isDrawn = true
    this.#write(lines)
  }

  clear(): void {
    if (!this.#isDrawn) return
    this.#isDrawn = false
    this.#write([""])
  }

  #write(lines: ReadonlyArray<string>): void {
    // An echoed Enter moves the cursor onto the first of the lines.
    this.printer.aside(atOnce(`${this.printer.open ? "" : "\x1b[K"}${below(lines)}`))
  }
}
