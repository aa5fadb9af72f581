import { accept, restrict } from "./cursor.js"
import { hazards } from "./hazards.js"
import { keyword, type Reader, WORD } from "./reader.js"
import type { Word } from "./words.js"

const END = keyword("\\]\\]")
const NOT = keyword("!")
const TEXT_UNARY = /^-[a-hknoprstuwxzGLNORS]$/
const TEXT_BINARY = /^(?:[=!]?=|=~|[<>]|-(?:nt|ot|ef))$/
const NUMERIC = /^-(?:eq|ne|lt|le|gt|ge)$/

/** `-v name`, where the name may have an index. */
const judgeName = ({ variables }: Reader, { text, places }: Word): void => {
  if (!text.includes("[")) restrict(places, hazards.name)
  else {
    restrict(places, hazards.expanded)
    variables.index(/^"?(\w+)\[/.exec(text)?.[1] ?? "", places, hazards.integer)
  }
}

const judge = (reader: Reader, term: ReadonlyArray<Word>): void => {
  const places = term.flatMap((word) => word.places)
  const [first, second] = term
  if (!first || !second) accept(places)
  else if (term.length === 2 && TEXT_UNARY.test(first.text)) accept(places)
  else if (term.length === 2 && first.text === "-v") judgeName(reader, second)
  else if (term.length === 3 && TEXT_BINARY.test(second.text)) accept(places)
  else if (term.some(({ text }) => NUMERIC.test(text))) restrict(places, hazards.comparison)
}

/** Reads what follows `[[`. Each term between `&&`, `||` and parentheses is judged by its operator. */
export const readConditional = (reader: Reader): void => {
  const { cursor, layout, words } = reader
  const term: Array<Word> = []
  for (layout.lines(); !cursor.take(END); layout.lines()) {
    if (term.length === 0 && cursor.take(NOT)) continue
    if (term.length === 2 && term[1]?.text === "=~") term.push(words.word(cursor.at, true))
    else if (cursor.take(/&&|\|\||[()]/y)) judge(reader, term.splice(0))
    else term.push(cursor.peek(WORD) ? words.word() : { text: cursor.expect(/[<>]/y), places: [] })
  }
  judge(reader, term)
}
