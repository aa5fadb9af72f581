// biome-ignore-all lint/suspicious/noControlCharactersInRegex: it reads escape sequences
import { sequences } from "../../text/ansi.js"
import { enclosed, type Pen, penAfter, RESET, STYLE } from "./pen.js"
import { widthOf } from "./text.js"

/** A line of output that is safe to print beside other text. It resets its colours, and does not move the cursor. */
export interface Row {
  readonly text: string
  /** How many columns before the end of the text the cursor was left. */
  readonly back: number
}

const TOKEN = new RegExp(
  `${sequences.control}|${sequences.string}|${sequences.short}|${sequences.unfinished}|[^]`,
  "gu"
)
const MOVE = /^\x1b\[(\d*)([CDGJK])$/
const CONTROL = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/u
const FURTHEST_MOVE = 1000

/** Interprets a line as a terminal would. Text that starts again in the first column replaces the whole line. */
export const rowOf = (line: string, start: Pen = ""): Row => {
  if (!CONTROL.test(line.replace(STYLE, ""))) return { text: enclosed(start, line), back: 0 }
  let cells: Array<{ text: string; readonly pen: Pen } | undefined> = []
  let pen = start
  let column = 0
  for (const [token] of line.matchAll(TOKEN)) {
    if (!CONTROL.test(token)) {
      const width = widthOf(token)
      const previous = cells[column - 1]
      if (column === 0) cells = []
      if (width === 0 && previous) previous.text += token
      for (let part = 0; part < width; part++) cells[column++] = { text: part === 0 ? token : "", pen }
      continue
    }
    const [, digits, action = token] = MOVE.exec(token) ?? []
    const count = Math.min(Number(digits) || 1, FURTHEST_MOVE)
    if (action === "\r") column = 0
    else if (action === "\t") column += 8 - (column % 8)
    else if (action === "\b" || action === "D") column = Math.max(0, column - count)
    else if (action === "C") column += count
    else if (action === "G") column = count - 1
    else if (action === "K" || action === "J") cells.length = Number(digits) ? 0 : Math.min(cells.length, column)
    else pen = penAfter(pen, token)
  }
  let text = ""
  pen = ""
  for (const { text: character, pen: wanted } of Array.from(cells, (cell) => cell ?? { text: " ", pen: "" })) {
    text += wanted === pen ? character : `${pen && RESET}${wanted}${character}`
    pen = wanted
  }
  return { text: text + (pen && RESET), back: Math.max(0, cells.length - column) }
}

let segmenter: Intl.Segmenter | undefined

/** Splits text into colour sequences and characters. The segmenter is slow on long text, so it gets short pieces. */
function* piecesOf(text: string): Generator<string> {
  for (const [piece] of text.matchAll(/\x1b\[[\d;:]*m|[ -~](?![^\0-~])|[ -~]?[^\0-~]{1,256}/gu)) {
    if (piece.length === 1 || piece.startsWith("\x1b")) yield piece
    else {
      segmenter ??= new Intl.Segmenter()
      for (const { segment } of segmenter.segment(piece)) yield segment
    }
  }
}

/** Breaks the text of a `Row` into lines of a width, each with its own colours. With `words`, it breaks after spaces. */
export function* wrap(text: string, width: number, words = false): Generator<string, void> {
  if (text.length * (/[^\0-~]/.test(text) ? 2 : 1) <= width) return yield text
  let pen = ""
  let line = ""
  let used = 0
  let gap: { readonly at: number; readonly used: number } | undefined
  for (const piece of piecesOf(text)) {
    const size = piece.startsWith("\x1b") ? 0 : widthOf(piece)
    if (size > 0 && used > 0 && used + size > width) {
      const cut = gap ?? { at: line.length, used }
      const full = line.slice(0, cut.at)
      yield enclosed(pen, full)
      pen = penAfter(pen, full)
      line = line.slice(cut.at)
      used -= cut.used
      gap = undefined
    }
    line += piece
    used += size
    if (words && piece === " " && used > width / 2) gap = { at: line.length, used }
  }
  yield enclosed(pen, line)
}

/** Cuts the text of a `Row` to a width, and marks the cut. */
export const clipRow = (text: string, width: number): string => {
  const [, more] = wrap(text, width)
  if (more === undefined) return text
  const [first] = wrap(text, width - 1)
  return `${first}…`
}
