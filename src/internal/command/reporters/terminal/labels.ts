import { printableName } from "../../../text/printable.js"
import type { RunningCommand } from "../../events/reporter.js"
import { paint } from "../../format/color.js"
import { widthOf } from "../../format/text.js"
import type { StreamName } from "../../options.js"

/** Red is reserved for failures. */
const COLORS = ["cyan", "magenta", "yellow", "blue", "green"] as const
const PALETTE = [...COLORS, ...COLORS.map((color) => `${color}Bright` as const)]
/** A name longer than this does not widen the other prefixes. */
const WIDEST_PADDED = 32
const MOST_REMEMBERED = 1000

/** The prefixes of overlapping steps. They all have the same width, and each name has its own colour. */
export class Labels {
  readonly #colors = new Map<string, number>()
  #width = 0

  /** Makes room for a step's name. */
  add({ name }: RunningCommand): void {
    const width = widthOf(printableName(name))
    if (width <= WIDEST_PADDED) this.#width = Math.max(this.#width, width)
  }

  /** For when no step with a prefix is left. */
  reset(): void {
    this.#width = 0
  }

  prefix({ name, color }: RunningCommand, stream: StreamName): string {
    if (this.#colors.size > MOST_REMEMBERED) this.#colors.clear()
    const index = this.#colors.get(name) ?? this.#colors.size
    this.#colors.set(name, index)
    const shown = printableName(name)
    const colored = color && process[stream].isTTY === process.stdout.isTTY
    const label = paint(`[${shown}]`, PALETTE[index % PALETTE.length] ?? "cyan", colored)
    return `${label} ${" ".repeat(Math.max(0, this.#width - widthOf(shown)))}`
  }
}
