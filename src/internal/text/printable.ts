import { stripAnsi } from "./ansi.js"

// Text from a process or a user must not control the terminal, or the CI runner that reads the log.

const CONTROL = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu
const escapes: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" }

const spell = (control: string): string => escapes[control] ?? `\\u{${control.charCodeAt(0).toString(16)}}`

/** GitHub's and Azure's runners find this form of command anywhere in a line. */
export const defuseInline = (text: string): string => text.replace(/##(?=(?:vso)?\[)/g, "## ")

/** GitHub's runner finds the other form at the start of a line, after any white space. */
const defuse = (line: string): string => defuseInline(line).replace(/^(\s*:):/, "$1 :")

/** Text on one line, with its control characters spelled out. */
export const printable = (text: string): string => defuse(text.replace(CONTROL, spell))

/** A name may be coloured on purpose, so its escape sequences are removed, not spelled out. */
export const printableName = (name: string): string => printable(stripAnsi(name))

/** Like `printableName`, for a message, which keeps its line breaks and tabs. */
export const printableLines = (text: string): string =>
  stripAnsi(text)
    .split(/\r?\n/)
    .map((line) => defuse(line.replace(CONTROL, (control) => (control === "\t" ? control : spell(control)))))
    .join("\n")

/** A line of output as it would end up on a terminal, with nothing left in it that moves the cursor. */
export const settled = (line: string): string =>
  defuseInline(
    (stripAnsi(line).split("\r").findLast(Boolean) ?? "")
      .split("\t")
      .reduce((left, right) => `${left}${" ".repeat(8 - (left.length % 8))}${right}`)
      .replace(CONTROL, "")
      .trimEnd()
  )
