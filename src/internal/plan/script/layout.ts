import { accept, type Cursor, restrict, Unreadable } from "./cursor.js"
import { hazards } from "./hazards.js"
import { unquote, type Word } from "./words.js"

interface HereDocument {
  readonly delimiter: string
  readonly stripsTabs: boolean
  readonly isQuoted: boolean
}

/** Reads what lies between words: blanks, comments, line breaks, and the here-documents that follow those. */
export class Layout {
  private pending: Array<HereDocument> = []

  constructor(private readonly cursor: Cursor) {}

  /** Skips blanks and a comment. */
  blanks(): void {
    const { cursor } = this
    cursor.take(/[ \t]+/y)
    if (!cursor.take(/#/y)) return
    const places = cursor.placesIn(() => cursor.takeRawLine())
    for (const place of places) place.isAlone = true
    accept(places)
  }

  /** Skips line breaks too, and tells whether there was one. */
  lines(): boolean {
    for (let count = 0; ; count++) {
      this.blanks()
      if (!this.cursor.takeRawLineBreak() && !this.cursor.take(/\n/y)) return count > 0
      for (const document of this.pending.splice(0)) {
        const places = this.cursor.placesIn(() => this.body(document))
        restrict(places, hazards.hereDocument)
      }
    }
  }

  openHereDocument({ text, places }: Word, stripsTabs: boolean): void {
    restrict(places, hazards.hereDocument)
    // Shells differ on which line ends such a document.
    if (/\$['"(]|`|"[^"]*\\/.test(text)) throw new Unreadable()
    const delimiter = unquote(text)
    this.pending.push({ delimiter, stripsTabs, isQuoted: delimiter !== text })
  }

  /** A line break within a substitution does not start the documents of the command around it. */
  nested(read: () => void): void {
    const outer = this.pending.splice(0)
    read()
    this.pending = [...outer, ...this.pending]
  }

  private body({ delimiter, stripsTabs, isQuoted }: HereDocument): void {
    const { cursor } = this
    do {
      const start = cursor.at
      let line = cursor.takeRawLine()
      while (!isQuoted && /(?<!\\)(?:\\\\)*\\$/.test(line) && cursor.takeRawLineBreak()) line = cursor.takeRawLine()
      const whole = isQuoted ? line : cursor.textSince(start)
      if ((stripsTabs ? whole.replace(/^\t+/, "") : whole) !== delimiter) continue
      // Only bash takes a delimiter that is split over lines.
      if (!line.endsWith(delimiter)) throw new Unreadable()
      cursor.takeRawLineBreak()
      return
    } while (cursor.takeRawLineBreak())
  }
}
