/** The kinds of escape sequence in ECMA-48, as sources of patterns. */
export const sequences = {
  /** Colours and cursor moves. */
  control: String.raw`(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]`,
  /** Titles and hyperlinks. */
  string: String.raw`\x1b[\]PX^_][^\x07\x1b\n]{0,4096}(?:\x07|\x1b\\)`,
  short: String.raw`\x1b[ -/]*[0-~]`,
  /** The start of any of them, at the end of the text. */
  unfinished: String.raw`\x1b(?:\[[0-?]*[ -/]*|[\]PX^_][^\x07\x1b\n]{0,4096}\x1b?|[ -/]*)$`
} as const

const SEQUENCE = new RegExp(`${sequences.control}|${sequences.string}|${sequences.short}`, "g")

/** Node's own function leaves parts of some sequences behind, and which ones depends on its version. */
export const stripAnsi = (text: string): string => text.replace(SEQUENCE, "")

const UNFINISHED = new RegExp(String.raw`${sequences.unfinished}|\x9b[0-?]*[ -/]*$`)

/** What remains of a text without its escape sequences. */
export interface Visible {
  readonly text: string
  /** Where in the whole text the first `length` characters of this one end. */
  readonly endOf: (length: number) => number
}

/** The visible text from `start` on. A sequence that the next chunk may complete is left out too. */
export const visibleFrom = (whole: string, start: number): Visible => {
  const settled = whole.replace(UNFINISHED, "")
  const runs: Array<readonly [from: number, to: number]> = []
  let from = start
  for (const { index, 0: sequence } of settled.matchAll(SEQUENCE)) {
    if (index > from) runs.push([from, index])
    from = Math.max(from, index + sequence.length)
  }
  if (settled.length > from) runs.push([from, settled.length])
  const endOf = (length: number): number => {
    let left = length
    for (const [first, end] of runs) {
      if (left <= end - first) return first + left
      left -= end - first
    }
    return start
  }
  return { text: runs.map((run) => settled.slice(...run)).join(""), endOf }
}
