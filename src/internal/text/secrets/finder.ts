import { Automaton } from "./automaton.js"
import { asLatin1, type Reading, readingsOf, visiblePart } from "./readings.js"

export const MASK = "<redacted>"

export type Range = [start: number, end: number]

export interface Found {
  /** Not in order, and they may overlap. */
  readonly ranges: Array<Range>
  /** Where the longest suffix starts that could be the start of a secret. With no such suffix, the text's length. */
  readonly openAt: number
  /** How many more bytes must arrive before a partly matched long secret could be complete. */
  readonly lacking: number
}

/** For a secret longer than this, searching its partial match again for each chunk would be too slow. */
const LONG = 8 * 1024
/** Truncation can leave this many bytes of a broken escape or character (debris) before the rest of a secret. */
const MOST_DEBRIS = 24
/** After debris, a shorter match is probably a coincidence. */
const LEAST_AFTER_DEBRIS = 3
/** A shorter line of a secret, such as a brace or a key's name, is likely to occur in other text. */
const LEAST_LINE = 16

/** The lines of a secret that has several. A program may print only some, or indent them, or put a prefix on each. */
const linesOf = (secret: string): Array<string> =>
  (secret.includes("\n") ? secret.split("\n") : [])
    .map((line) => line.trim())
    .filter((line) => line.length >= LEAST_LINE)

/** The forms of a secret that no `Reading` decodes: `+` for a space as in form data, `set -x`'s quotes, and UTF-16. */
const formsOf = (secret: string): Array<Buffer> => {
  const core = secret.trim()
  const forms = new Set([secret, core, core.replaceAll(" ", "+"), core.replaceAll("'", "'\\''")])
  const wide = new Set([secret, core, core.replace(/\r?\n/g, "\r\n")])
  return [
    ...Array.from(forms, (form) => Buffer.from(form)),
    Buffer.from(visiblePart(asLatin1(Buffer.from(core))), "latin1"),
    ...Array.from(wide, (form) => Buffer.from(form, "utf16le"))
  ]
}

/** Finds secrets in Latin-1 text, in time that does not depend on how many there are. */
export class Finder {
  readonly #forward = new Automaton()
  /** Finds the ends of secrets. Few scripts need it, so it is filled on demand. */
  readonly #backward = new Automaton()
  readonly #forms: Array<Buffer> = []
  readonly #longLengths: Array<number> = []
  #reversed = 0
  /** Whether a secret's first character could be escaped. No encoder escapes a letter or a digit. */
  #mayStartEscaped = false

  constructor() {
    // A mask is replaced by itself, so masking twice is harmless even if a secret is part of the word "redacted".
    this.#forward.add(Buffer.from(MASK))
  }

  add(secret: string): void {
    this.#mayStartEscaped ||= /^[^a-z\d]/i.test(secret)
    for (const line of linesOf(secret)) this.#forward.add(Buffer.from(line))
    for (const form of formsOf(secret)) {
      if (form.length === 0 || this.#forms.at(-1)?.equals(form)) continue
      this.#forward.add(form)
      this.#forms.push(form)
      if (form.length > LONG) this.#longLengths.push(form.length)
    }
  }

  find(text: string): Found {
    const ranges: Array<Range> = []
    let openAt = text.length
    let longest = 0
    for (const reading of readingsOf(text)) {
      const pending = this.#scan(reading, ranges)
      const start = pending > 0 ? reading.startOf(reading.text.length - pending) : text.length
      // One letter and a flood of cursor moves is not the start of a secret.
      if (text.length - start < LONG + 64 * pending) openAt = Math.min(openAt, start)
      if (this.#mayStartEscaped) openAt = Math.min(openAt, reading.unfinishedAt ?? openAt)
      longest = Math.max(longest, pending)
    }
    const lacking = longest > LONG ? this.#longLengths.map((length) => length - longest).filter((n) => n > 0) : []
    return { ranges, openAt, lacking: longest > LONG ? Math.min(longest, ...lacking) : 0 }
  }

  /** How much of a text whose start was cut off could be the rest of a secret. */
  restAtStart(text: string): number {
    for (const form of this.#forms.slice(this.#reversed)) this.#backward.add(Uint8Array.from(form).reverse())
    this.#reversed = this.#forms.length
    let rest = 0
    for (const { text: read, endOf } of readingsOf(text)) {
      for (let index = read.length - 1, state = 0; index >= 0; index--) {
        state = this.#backward.next(state, read.charCodeAt(index))
        const length = index <= MOST_DEBRIS ? this.#backward.pending(state) : 0
        if (length >= (index === 0 ? 1 : LEAST_AFTER_DEBRIS)) rest = Math.max(rest, endOf(index + length - 1))
      }
    }
    return rest
  }

  /** Whether a text that was cut at both ends could be the middle of a secret. */
  isMiddle(text: string): boolean {
    const middles = Array.from(readingsOf(text), ({ text }) => {
      const debris = Math.min(MOST_DEBRIS, text.length >> 2)
      return text.slice(debris, text.length - debris)
    })
    const holds = (form: Buffer) => (middle: string) => middle !== "" && form.includes(middle, 0, "latin1")
    return this.#forms.some((form) => middles.some(holds(form)))
  }

  /** Adds the matches to `ranges`, and returns the length of the partial match at the end of the text. */
  #scan({ text, startOf, endOf }: Reading, ranges: Array<Range>): number {
    const automaton = this.#forward
    const matches: Array<Range> = []
    let state = 0
    for (let index = 0; index < text.length; index++) {
      state = automaton.next(state, text.charCodeAt(index))
      const length = state === 0 ? 0 : automaton.matched(state)
      if (length === 0) continue
      const start = index + 1 - length
      const last = matches.at(-1)
      if (last && start < last[1] && start >= last[0]) last[1] = index + 1
      else matches.push([start, index + 1])
    }
    for (const [start, end] of matches) ranges.push([startOf(start), endOf(end - 1)])
    return automaton.pending(state)
  }
}
