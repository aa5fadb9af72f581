import assert from "node:assert/strict"
import { appendFileSync } from "node:fs"
import { join } from "node:path"

/** A numbered line. It has characters of one, two and three bytes. */
export const lineAt = (index) => `${String(index).padStart(10, "0")} ✓ compiled src/café/menu.ts in 9 ms`

export const BYTES_PER_LINE = Buffer.byteLength(`${lineAt(0)}\n`)

const LINES_PER_PIECE = 20_000

/** The text of `count` lines, in pieces: on Linux, a child's peak RSS starts from its parent's size. */
function* piecesOf(count) {
  for (let first = 0; first < count; first += LINES_PER_PIECE) {
    const length = Math.min(LINES_PER_PIECE, count - first)
    yield Array.from({ length }, (_, index) => `${lineAt(first + index)}\n`).join("")
  }
}

/** Writes a file of `count` lines, and gives its path. `onPiece` sees all of its bytes. */
export const writeLines = (directory, count, onPiece) => {
  const path = join(directory, "lines.txt")
  for (const piece of piecesOf(count)) {
    const bytes = Buffer.from(piece)
    appendFileSync(path, bytes)
    onPiece?.(bytes)
  }
  return path
}

/** For a peer that turns a character which is split between two reads into several. Line breaks are not counted. */
export const checkDamaged = (characters, count) => {
  const extra = characters - count * lineAt(0).length
  assert(extra >= 0 && extra <= count, `${characters} characters in ${count} lines`)
}
