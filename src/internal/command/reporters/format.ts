import { type CmdResult, flatten, type Results } from "../result.js"
import { paint } from "./color.js"

/** How to format a title, a status or a summary. */
export interface FormatOptions {
  /** Off by default. */
  readonly color?: boolean | undefined
}

const heading = (text: string, { color }: FormatOptions): string =>
  `\n${paint(text, "cyan", color)}\n${paint("-".repeat([...text].length), "cyan", color)}\n`

/** An empty line, `Cmd: name`, and a rule. */
export const formatTitle = ({ name }: { readonly name: string }, options: FormatOptions = {}): string =>
  heading(`Cmd: ${name}`, options)

/** The line `name: status`. */
export const formatStatus = (result: CmdResult, options: FormatOptions = {}): string =>
  `${paint(`${result.name}: ${result.status}`, result.color, options.color)}\n`

/** A heading, unless `headline` is false, and each result's status, with its children indented below it. */
export const formatSummary = (
  results: Results,
  options: FormatOptions & { readonly headline?: boolean | undefined } = {}
): string => {
  const tree = (level: ReadonlyArray<CmdResult>, indent: string): string =>
    level.map((result) => indent + formatStatus(result, options) + tree(result.children, `${indent}  `)).join("")
  return (options.headline === false ? "" : heading("Summary", options)) + tree(flatten(results), "")
}
