import { printableName } from "../../text/printable.js"
import { censorOf, masked } from "../result/masked.js"
import { type CmdResult, flatten, type Results } from "../result/result.js"
import { paint } from "./color.js"
import { formatDetails } from "./details.js"
import { colorOf, remarkOf, statusOf } from "./status.js"
import { widthOf } from "./text.js"

/** How to format a title, a status, a result or a summary. */
export interface FormatOptions {
  /** Off by default. */
  readonly color?: boolean | undefined
}

/** What a summary holds. */
export interface SummaryContent {
  /** Start with an empty line, `Summary` and a rule. On by default. */
  readonly headline?: boolean | undefined
  /** Show each result in full, with its title and output. */
  readonly output?: boolean | undefined
  /** Add each result's code, duration and bar on a timeline, and the end of each failure's output. */
  readonly details?: boolean | undefined
  /**
   * The width for `details`, in columns, at most 1000. The default is the terminal's width when printing, and otherwise
   * 80.
   */
  readonly width?: number | undefined
}

/** How to format a summary. */
export interface SummaryOptions extends FormatOptions, SummaryContent {}

const heading = (text: string, { color }: FormatOptions): string =>
  `\n${paint(text, "cyan", color)}\n${paint("-".repeat(widthOf(text)), "cyan", color)}\n`

/** An empty line, `Cmd: name`, and a rule. */
export const formatTitle = ({ name }: { readonly name: string }, options: FormatOptions = {}): string =>
  heading(`Cmd: ${printableName(name)}`, options)

/** The line `name: status`. */
export const formatStatus = (result: CmdResult, options: FormatOptions = {}): string =>
  `${paint(`${printableName(censorOf(result)(result.name))}: ${statusOf(result)}`, colorOf(result), options.color)}\n`

/** The line between two attempts. */
export const formatRetry = (
  { name, isService, color }: { readonly name: string; readonly isService: boolean; readonly color: boolean },
  attempt: number
): string =>
  `${paint(`${printableName(name)}: ${isService ? "restarting" : "retrying"} (attempt ${attempt})`, "yellow", color)}\n`

const section = (label: string, text: string): string =>
  text === "" ? "" : `${label}:\n${text}${text.endsWith("\n") ? "" : "\n"}`

/** The title, `Stdout:` and `Stderr:` sections where there is such output, and the status. */
export const formatResult = (result: CmdResult, options: FormatOptions = {}): string => {
  const { name, stdout, stderr } = masked(result)
  return (
    formatTitle({ name }, options) +
    section("Stdout", stdout) +
    section("Stderr", stderr) +
    formatStatus(result, options)
  )
}

const tree = (results: ReadonlyArray<CmdResult>, format: (result: CmdResult) => string): string =>
  results.map((result) => format(result) + tree(result.children, format).replace(/(^|\n)(?=[^\n])/g, "$1  ")).join("")

/** A heading, and each result's status, with its children indented below it. */
export const formatSummary = (results: Results, options: SummaryOptions = {}): string => {
  const { color = false, headline = true, output = false, details = false, width = 0 } = options
  const all = flatten(results).map(masked)
  const head = headline ? heading("Summary", options) : ""
  const each = (result: CmdResult) =>
    (output ? formatResult : formatStatus)(result, options).replace(
      /\n$/,
      () => `${remarkOf(result) && `  ${paint(remarkOf(result), "gray", color)}`}\n`
    )
  if (!details) return head + tree(all, each)
  // A terminal whose size was never set has 0 columns.
  const columns = width >= 1 ? Math.min(Math.floor(width), 1000) : 80
  return head + (output ? `${tree(all, each)}\n` : "") + formatDetails(all, columns, color)
}
