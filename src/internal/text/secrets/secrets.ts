import { asBuffer } from "../bytes.js"
import { withoutFinalBreak } from "../lines.js"
import { Finder, MASK, type Range } from "./finder.js"
import { asLatin1 } from "./readings.js"

export { MASK }

/** Which ends of a text were cut off, perhaps in the middle of a secret. */
export interface Cuts {
  readonly start?: boolean | undefined
  readonly end?: boolean | undefined
}

/** Larger input is masked in slices, because a string has a maximum length. */
const SLICE = 16 * 1024 * 1024

/** A shorter prefix of a secret is probably a coincidence, and reveals little. */
const LEAST_AT_CUT = 3

// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds escape sequences
const COLOR = /\x1b\[[\d;:]*m/g

/** Overlapping ranges become one, so that no part of either is left. */
const merged = (ranges: Array<Range>): Array<Range> => {
  const all: Array<Range> = []
  for (const range of ranges.sort((a, b) => a[0] - b[0])) {
    const last = all.at(-1)
    if (last && range[0] < last[1]) last[1] = Math.max(last[1], range[1])
    else all.push(range)
  }
  return all
}

/** The values that must not be shown or stored, and the functions that mask them. */
export class Secrets {
  readonly #known = new Set<string>()
  readonly #values: Array<string> = []
  #finder: Finder | undefined
  /** Set on GitHub Actions. It is called with the value of each `::add-mask::` line in an output. */
  onMaskRequest: ((value: string) => void) | undefined

  constructor(values: Iterable<string> = []) {
    this.add(values)
  }

  /** The number of secrets. Text need not be masked again until this changes. */
  get size(): number {
    return this.#values.length
  }

  get finder(): Finder | undefined {
    return this.#finder
  }

  add(values: Iterable<string>): void {
    // A final line break is not masked, or the next line would be joined to the mask.
    for (const value of values) this.addWhole(withoutFinalBreak(value))
  }

  addWhole(value: string): void {
    if (value === "" || this.#known.has(value)) return
    this.#known.add(value)
    this.#values.push(value)
    this.#finder ??= new Finder()
    this.#finder.add(value)
  }

  /** The secrets that were added after the set had this size. */
  since(size: number): ReadonlyArray<string> {
    return this.#values.slice(size)
  }

  clear(): void {
    this.#known.clear()
    this.#values.length = 0
    this.#finder = undefined
  }

  /** Call it before the text is escaped, inspected or shortened. */
  readonly mask = (text: string, cuts?: Cuts): string => {
    if (!this.#finder || text === "") return text
    const bytes = Buffer.from(text)
    const masked = this.maskBytes(bytes, cuts)
    return masked === bytes ? text : asBuffer(masked).toString()
  }

  /** Gives `bytes` itself if they hold no secret. */
  maskBytes(bytes: Uint8Array, { start = false, end = false }: Cuts = {}): Uint8Array {
    if (!this.#finder) return bytes
    const head = start ? asLatin1(bytes.subarray(0, SLICE)) : ""
    if (start && end && bytes.length <= SLICE && this.#finder.isMiddle(head)) return Buffer.from(MASK)
    const rest = start ? this.#finder.restAtStart(head) : 0
    const stream = new StreamMask(this, rest)
    const parts: Array<Uint8Array> = rest > 0 ? [Buffer.from(MASK)] : []
    for (let at = 0; at < bytes.length; at += SLICE) parts.push(stream.push(bytes.subarray(at, at + SLICE)))
    const masked = Buffer.concat([...parts, stream.flush(end)])
    return masked.equals(bytes) ? bytes : masked
  }
}

const nothing = new Uint8Array(0)

/** Masks bytes that arrive in chunks, wherever those break. All other bytes pass unchanged. */
export class StreamMask {
  readonly #secrets: Secrets
  /** What could be the start of a secret. */
  #held = ""
  /** How much of `#held` is already covered by a mask that has been emitted. */
  #covered: number
  #lacking = 0

  constructor(secrets: Secrets, covered = 0) {
    this.#secrets = secrets
    this.#covered = covered
  }

  get isHolding(): boolean {
    return this.#held !== ""
  }

  push(bytes: Uint8Array): Uint8Array {
    if (!this.#secrets.finder && this.#held === "") return bytes
    this.#held += asLatin1(bytes)
    this.#lacking -= bytes.length
    return this.#lacking > 0 ? nothing : this.#release("more")
  }

  /** Returns what is held back. If the stream was cut short, a partial secret at its end is masked too. */
  flush(isCut = false): Uint8Array {
    return this.#held === "" ? nothing : this.#release(isCut ? "cut" : "end")
  }

  #release(next: "more" | "cut" | "end"): Uint8Array {
    const text = this.#held
    const found = this.#secrets.finder?.find(text) ?? { ranges: [], openAt: text.length, lacking: 0 }
    const { ranges, openAt } = found
    if (next === "cut" && text.length - openAt >= LEAST_AT_CUT) ranges.push([openAt, text.length])
    if (this.#covered > 0) ranges.push([-1, this.#covered])
    const ready = next === "more" ? openAt : text.length
    let shown = ""
    let done = 0
    for (const [start, end] of merged(ranges)) {
      if (start >= Math.max(ready, 0)) break
      // The last change of colour within a secret still applies to what follows it.
      const color = text.slice(Math.max(start, this.#covered), end).match(COLOR)?.at(-1) ?? ""
      shown += start < 0 ? color : text.slice(done, start) + MASK + color
      done = end
    }
    this.#held = text.slice(ready)
    this.#covered = Math.max(0, done - ready)
    this.#lacking = next === "more" ? found.lacking : 0
    return Buffer.from(shown + text.slice(done, Math.max(done, ready)), "latin1")
  }
}
