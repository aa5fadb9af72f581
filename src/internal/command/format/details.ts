import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import { printableName } from "../../text/printable.js"
import { STACK_LINE } from "../result/explain.js"
import type { CmdResult } from "../result/result.js"
import { paint } from "./color.js"
import { onlyPassesOn } from "./lastWords.js"
import { colorOf, isBlameless, remarkOf, statusOf } from "./status.js"
import { clip, formatMillis, lastLines, padEnd, widthOf } from "./text.js"

const SHORTEST_BAR = 10
const LINES_OF_EACH_OUTPUT = 5

interface Row {
  readonly result: CmdResult
  readonly path: ReadonlyArray<string>
  readonly millis: number
}

const rowsOf = (results: ReadonlyArray<CmdResult>, above: ReadonlyArray<string>, inPast = false): Array<Row> =>
  results.flatMap((result) => {
    const path = [...above, printableName(result.name)]
    const isPast = inPast || result.superseded
    const shown = isPast && result.status === "Error" ? { ...result, superseded: true } : result
    return [
      { result: shown, path, millis: Duration.toMillis(result.duration) },
      ...rowsOf(result.children, path, isPast)
    ]
  })

const most = (rows: ReadonlyArray<Row>, of: (row: Row) => number): number =>
  rows.reduce((most, row) => Math.max(most, of(row)), -Infinity)

/** A result from `CmdResult.make` never ran, so it gets no bar on the timeline. */
const wasRun = ({ result, millis }: Row): boolean => result.startedAt !== 0 || millis > 0

const timeline = (rows: ReadonlyArray<Row>, cells: number, color: boolean): ((row: Row) => string) => {
  const run = rows.filter(wasRun)
  const start = -most(run, ({ result }) => -result.startedAt)
  const span = most(run, ({ result, millis }) => result.startedAt + millis) - start || 1
  const cellAt = (time: number) => Math.round(((time - start) / span) * cells)
  const track = (length: number) => (length > 0 ? paint("·".repeat(length), "gray", color) : "")
  return (row) => {
    if (cells < SHORTEST_BAR || !wasRun(row)) return ""
    const from = Math.min(cellAt(row.result.startedAt), cells - 1)
    const to = Math.max(cellAt(row.result.startedAt + row.millis), from + 1)
    return `  ${track(from)}${paint("━".repeat(to - from), colorOf(row.result), color)}${track(cells - to)}`
  }
}

const table = (rows: ReadonlyArray<Row>, width: number, color: boolean): string => {
  const name = ({ path }: Row) => `${"  ".repeat(path.length - 1)}${path.at(-1)}`
  const status = ({ result }: Row) => `: ${statusOf(result)}`
  const code = ({ result }: Row) => `code ${result.code}`
  const codeWidth = most(rows, (row) => code(row).length)
  const timeWidth = most(rows, ({ millis }) => formatMillis(millis).length)
  const room = width - codeWidth - timeWidth - 4
  const longest = most(rows, (row) => widthOf(name(row)) + status(row).length)
  const labelWidth = Math.min(longest, Math.max(room - 2 - Math.max(SHORTEST_BAR, width >> 2), Math.min(room, 24), 12))
  const rest = room - labelWidth - 2
  // Notes shorten the timeline. On a narrow terminal, they replace it.
  const remarkWidth = Math.min(
    most(rows, ({ result }) => widthOf(remarkOf(result))),
    rest,
    Math.max(24, rest - 2 - SHORTEST_BAR)
  )
  const bar = timeline(rows, remarkWidth > 0 ? rest - remarkWidth - 2 : rest, color)
  const remark = ({ result }: Row) =>
    remarkWidth > 0 && remarkOf(result) ? `  ${paint(clip(remarkOf(result), remarkWidth), "gray", color)}` : ""
  const line = (row: Row) => {
    const label = padEnd(clip(name(row), labelWidth - status(row).length) + status(row), labelWidth)
    const columns = [
      paint(label, colorOf(row.result), color),
      paint(code(row).padEnd(codeWidth), row.result.code === 0 ? "gray" : colorOf(row.result), color),
      formatMillis(row.millis).padStart(timeWidth)
    ]
    return `${columns.join("  ")}${bar(row)}${remark(row)}\n`
  }
  return rows.map(line).join("")
}

/** A parent's output includes its children's, so a parent that only passed on a failure is not quoted. */
const failedItself = ({ result }: Row): boolean =>
  result.status === "Error" && !isBlameless(result) && !onlyPassesOn(result)

/** Cuts between words, because a CI runner cannot mask a part of one of its secrets. */
const clipBetweenWords = (line: string, width: number): string => {
  const clipped = clip(line, width)
  return clipped === line ? line : `${clipped.slice(0, clipped.lastIndexOf(" ") + 1)}…`
}

/** A defect's stack trace has already been printed, and would push the error message out of the excerpt. */
const withoutStack = ({ cause }: CmdResult, output: string): string =>
  cause && Cause.isDie(cause)
    ? output
        .slice(-64 * 1024)
        .split("\n")
        .filter((line) => !STACK_LINE.test(line))
        .join("\n")
    : output

const excerpt = ({ result, path }: Row, width: number, color: boolean): string => {
  const lines = [result.stdout, result.stderr].flatMap((output) =>
    lastLines(withoutStack(result, output), LINES_OF_EACH_OUTPUT)
  )
  if (lines.length === 0) return ""
  // These lines may wrap, because the end of a long message often matters most.
  const quoted = lines.map((line) => `  ${paint("│", "red", color)} ${clipBetweenWords(line, width * 4)}\n`)
  return `\n${paint(clip(`✗ ${path.join(" › ")}`, width), "red", color)}\n${quoted.join("")}`
}

/** A row for each result, with a bar on a shared timeline. The last lines of each failure's output follow. */
export const formatDetails = (results: ReadonlyArray<CmdResult>, width: number, color: boolean): string => {
  const rows = rowsOf(results, [])
  const excerpts = rows.filter(failedItself).map((row) => excerpt(row, width, color))
  return table(rows, width, color) + excerpts.join("")
}
