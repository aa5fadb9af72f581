import type { Hazard, Quoting } from "../words/scriptPart.js"
import { HOLE } from "../words/templateSource.js"
import { hazards } from "./hazards.js"

/** Where a value stands in a shell script. */
export interface Place {
  quoting: Quoting
  /** It follows a literal `$`. */
  afterDollar: boolean
  /** It is a whole word, outside quotes. */
  isAlone: boolean
  /** How many command substitutions enclose it. */
  depth: number
  /** A rule of the grammar has accepted each word that encloses it. */
  isKnown: boolean
  readonly hazards: Array<Hazard>
}

export type Places = ReadonlyArray<Place>

export const accept = (places: Places): void => {
  for (const place of places) place.isKnown = true
}

/** Accepts only the values that the hazard admits. */
export const restrict = (places: Places, hazard: Hazard): void => {
  accept(places)
  for (const place of places) if (!place.hazards.includes(hazard)) place.hazards.push(hazard)
}

export const hazardsAt = (place: Place): ReadonlyArray<Hazard> =>
  place.isKnown ? place.hazards : [...place.hazards, hazards.unknown]

/** Thrown where the text is not a valid shell script, or where shells disagree on how to read it. */
export class Unreadable extends Error {}

/** A position in a shell script. Like a shell, it skips a backslash and a line break, even within an operator. */
export class Cursor {
  /** One for each `HOLE`, in order. */
  readonly places: Array<Place> = []
  at = 0
  private joined = ""
  /** For each offset in the text, its offset in `joined` and the number of values before it. */
  private readonly offsets: Array<{ readonly joined: number; readonly places: number }> = []
  /** For each character of `joined`, the offset in the text after it. */
  private readonly ends: Array<number> = []

  constructor(private readonly text: string) {
    for (const [piece] of text.matchAll(/\\?./gs)) {
      for (const char of piece.split("")) {
        this.offsets.push({ joined: this.ends.length, places: this.places.length })
        if (piece === "\\\n") continue
        this.joined += char
        this.ends.push(this.offsets.length)
        if (char !== HOLE) continue
        this.places.push({ quoting: "bare", afterDollar: false, isAlone: false, depth: 0, isKnown: false, hazards: [] })
      }
    }
    this.offsets.push({ joined: this.ends.length, places: this.places.length })
  }

  get isAtEnd(): boolean {
    return this.offsets[this.at]?.joined === this.joined.length
  }

  /** What a sticky pattern matches here, or `""`. */
  peek(pattern: RegExp): string {
    const offset = this.offsets[this.at]?.joined ?? 0
    // The line break after a comment ends it, even after a backslash.
    if (this.text[this.at] === "\n" && this.offsets[this.at + 1]?.joined === offset) return ""
    pattern.lastIndex = offset
    return pattern.exec(this.joined)?.[0] ?? ""
  }

  take(pattern: RegExp): string {
    const taken = this.peek(pattern)
    if (taken !== "") this.at = this.ends[pattern.lastIndex - 1] ?? this.text.length
    return taken
  }

  expect(pattern: RegExp): string {
    const taken = this.take(pattern)
    if (taken === "") throw new Unreadable()
    return taken
  }

  /** A line that no backslash continues, as in a comment. The line break is left. */
  takeRawLine(): string {
    const end = this.text.indexOf("\n", this.at)
    const line = this.text.slice(this.at, end < 0 ? undefined : end)
    this.at += line.length
    return line
  }

  takeRawLineBreak(): boolean {
    if (this.text[this.at] !== "\n") return false
    this.at++
    return true
  }

  skipToEnd(): void {
    this.at = this.text.length
  }

  textSince(start: number): string {
    return this.joined.slice(this.offsets[start]?.joined, this.offsets[this.at]?.joined)
  }

  placesSince(start: number): Places {
    return this.places.slice(this.offsets[start]?.places, this.offsets[this.at]?.places)
  }

  /** The places of the values in the text that `read` consumes. */
  placesIn(read: () => unknown): Places {
    const start = this.at
    read()
    return this.placesSince(start)
  }
}
