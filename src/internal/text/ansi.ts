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
