import { expect } from "../exec/modifiers/modifier.js"
import type { Entry } from "./entry.js"
import { keyOf } from "./keys.js"

/** A line that is neither blank nor a comment. */
export interface Line {
  readonly number: number
  readonly indent: number
  readonly text: string
}

const ONE_LINE = "a value cannot span lines, so write it on one"
const BACKSLASH = `ends in a backslash, but ${ONE_LINE}; if the backslash is part of it, put it in quotes`

/** `C:\`, `..\` or `tools\bin\`, with no option after it. */
const endsInPath = (text: string): boolean => {
  const tail = text.split(/\s(?=-)/).at(-1) ?? ""
  return (
    /\S\\$/.test(tail) && (tail.slice(0, -1).includes("\\") || /(?:^|[\s=;]|^-\w)(?:[a-z]:|\.\.?|~)\\$/i.test(tail))
  )
}

/** `build\`, which may be a directory or the first half of a word. */
const endsInName = (text: string): boolean => /^[\p{L}\p{N}_.%$][^,]*\\$/u.test(text.split(/[\s=;]/).at(-1) ?? "")

const hasSpacedEquals = (line: string): boolean => /^[^=]*\s=/.test(line)

const hasLoneQuote = (text: string, quote: string): boolean => text.split(quote).length % 2 === 0

/**
 * Other formats continue a value on the next line with a backslash, with indentation or inside quotes, and they
 * disagree on the resulting text. So this throws if `next` may continue the entry on `line`, even if `next` is valid by
 * itself.
 */
export const expectComplete = ({ key, text }: Entry, line: Line, next: Line | undefined): void => {
  if (endsInPath(text)) return
  const name = keyOf(key) ?? ""
  const isAdjacent = next?.number === line.number + 1
  const isHeader = next?.text.startsWith("[") ?? false
  const isIndented = next !== undefined && next.indent > line.indent && (isAdjacent || !isHeader)
  if (text.endsWith("\\")) {
    const isValue = text === "\\" ? name !== "args" : endsInName(text) || !isAdjacent || isHeader
    expect(isValue && !isIndented && !/\s\\$/.test(text), BACKSLASH)
  }
  // Only a free-text value can continue with something that looks like a key.
  if (next === undefined || (name !== "args" && !name.startsWith("env."))) return
  // Indentation may just be uneven. A header, or a line in the same style as this entry, is not a continuation.
  const standsAlone = text !== "" && (isHeader || hasSpacedEquals(next.text) || !hasSpacedEquals(line.text))
  expect(
    !isIndented || standsAlone,
    `line ${next.number} is indented as if it went on, but ${ONE_LINE}; or indent both lines alike`
  )
  const quote = /[\s=](["'])[^"']*$/.exec(text)?.[1]
  expect(
    quote === undefined || /^["']/.test(text) || !hasLoneQuote(text, quote) || !hasLoneQuote(next.text, quote),
    `has a ${quote} that line ${next.number} closes, but ${ONE_LINE}; or put the other kind of quotes around it`
  )
}
