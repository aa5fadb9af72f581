import { sequences } from "../ansi.js"
import { asBuffer } from "../bytes.js"

// Encoders disagree on what to escape, so a secret has too many forms to list. The text is decoded instead.
// All strings here are Latin-1, with one character for each byte.

/** One way to read a text, and where each of its bytes came from. */
export interface Reading {
  readonly text: string
  /** The offset in the original text of the first byte that produced the byte at `index`. */
  readonly startOf: (index: number) => number
  /** The offset just after the last such byte. */
  readonly endOf: (index: number) => number
  /** Where an incomplete escape starts at the end of the original text. It may stand for any byte. */
  readonly unfinishedAt?: number | undefined
}

interface Escapes {
  /** Its group, if any, matches an escape that the end of the text has cut short. */
  readonly pattern: RegExp
  readonly decode: (escaped: string) => string
}

export const asLatin1 = (bytes: Uint8Array): string => asBuffer(bytes).toString("latin1")

/** What a terminal does not show. That covers the CR of CRLF, too. */
const invisible: Escapes = {
  pattern: new RegExp(
    // U+009B is two bytes in UTF-8.
    [sequences.control.replace("\\x9b", "\\xc2\\x9b"), sequences.string, sequences.unfinished, sequences.short]
      .concat(String.raw`[\0-\x08\x0b-\x1a\x1c-\x1f\x7f]+|\x1b`)
      .join("|"),
    "g"
  ),
  decode: () => ""
}

const percent: Escapes = {
  pattern: /%[\da-f]{2}|(%[\da-f]?$)/gi,
  decode: (escaped) => String.fromCharCode(Number.parseInt(escaped.slice(1), 16))
}

const letters: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" }
const HEX = "[0-9a-fA-F]"
const HIGH_SURROGATE = String.raw`\\u[dD][89abAB]${HEX}{2}`
const QUOTES = "\"'`"

/** The escapes of JSON, shells and `util.inspect`. The last also splits a long string after each line. */
const backslash: Escapes = {
  pattern: new RegExp(
    [
      String.raw`((?:${HIGH_SURROGATE})?\\(?:u${HEX}{0,3}|x${HEX}?|[0-3][0-7]?)?$|${HIGH_SURROGATE}$)`,
      String.raw`(?:${HIGH_SURROGATE})?\\u${HEX}{4}|\\x${HEX}{2}|\\[0-3][0-7]{2}`,
      String.raw`\\n[${QUOTES}] \+\n *[${QUOTES}]|\\[ -/:-@[-\x60{-~bfnrtv]`
    ].join("|"),
    "g"
  ),
  decode: (escaped) => {
    const kind = escaped.charAt(1)
    if (/\d/.test(kind)) return String.fromCharCode(Number.parseInt(escaped.slice(1), 8))
    if (kind !== "u" && kind !== "x") return letters[kind] ?? kind
    const units = escaped.slice(2).split("\\u")
    return asLatin1(Buffer.from(String.fromCharCode(...units.map((unit) => Number.parseInt(unit, 16)))))
  }
}

/** `start` to `end` in a decoded reading replaces `from` to `to` in the reading that it was decoded from. */
interface Edit {
  readonly start: number
  readonly end: number
  readonly from: number
  readonly to: number
}

const lastEditAt = (edits: ReadonlyArray<Edit>, index: number): Edit => {
  let low = 0
  for (let high = edits.length; high - low > 1; ) {
    const middle = (low + high) >> 1
    if ((edits[middle] as Edit).start <= index) low = middle
    else high = middle
  }
  return edits[low] as Edit
}

/** Decodes one kind of escape. Returns `outer` itself if it has none. */
const decoded = (outer: Reading, { pattern, decode }: Escapes): Reading => {
  const edits: Array<Edit> = [{ start: 0, end: 0, from: 0, to: 0 }]
  let unfinishedAt: number | undefined
  let text = ""
  let done = 0
  for (const { 0: escaped, 1: unfinished, index } of outer.text.matchAll(pattern)) {
    const start = text.length + index - done
    text += outer.text.slice(done, index) + (unfinished ? "" : decode(escaped))
    done = index + escaped.length
    edits.push({ start, end: text.length, from: index, to: done })
    if (unfinished) unfinishedAt = outer.startOf(index)
  }
  if (done === 0) return outer
  return {
    text: text + outer.text.slice(done),
    unfinishedAt,
    startOf: (index) => {
      const { end, from, to } = lastEditAt(edits, index)
      return outer.startOf(index < end ? from : to + index - end)
    },
    endOf: (index) => {
      const { end, to } = lastEditAt(edits, index)
      return outer.endOf(index < end ? to - 1 : to + index - end)
    }
  }
}

const literally = (text: string): Reading => ({ text, startOf: (index) => index, endOf: (index) => index + 1 })

export const visiblePart = (text: string): string => decoded(literally(text), invisible).text

/** The text as it is, without its colours, and with up to two levels of JSON's and URLs' escapes undone. */
export const readingsOf = (text: string): ReadonlySet<Reading> => {
  const literal = literally(text)
  const visible = decoded(literal, invisible)
  const unescaped = decoded(visible, backslash)
  const readings = new Set([literal, visible, unescaped])
  for (const reading of [...readings]) readings.add(decoded(reading, percent))
  if (unescaped !== visible) readings.add(decoded(unescaped, backslash)).add(decoded(unescaped, invisible))
  return readings
}
