import type { Cursor } from "./cursor.js"
import type { Layout } from "./layout.js"
import type { Variables } from "./variables.js"
import type { WordReader } from "./words.js"

/** What the rules of the grammar use to read a shell script. */
export interface Reader {
  readonly cursor: Cursor
  readonly layout: Layout
  readonly words: WordReader
  readonly variables: Variables
}

/** A pattern for these alternatives as whole, unquoted words. */
export const keyword = (alternatives: string): RegExp => new RegExp(`(?:${alternatives})(?![^ \\t\\n;&|<>()])`, "y")

/** Matches where a word starts. */
export const WORD = /[^ \t\n;&|<>()]|[<>]\(/y
