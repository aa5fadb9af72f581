import { appendFile, stat } from "node:fs/promises"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { lastWords, outcome } from "../format/lastWords.js"
import { remarkOf } from "../format/status.js"
import type { CmdResult, Status } from "../result/result.js"
import { escapeHtml } from "./markup.js"
import { orReportError } from "./reportFile.js"

/** GitHub drops a workflow step's summary if it is over 1 MiB. This leaves room for the markup around the rows. */
const MOST_BYTES = 1_000_000

const icons: Record<Status, string> = { Ok: "✅", Warning: "⚠️", Skip: "⏭️", Error: "❌" }

const statusCell = (result: CmdResult): string => {
  const { status, interrupted, superseded } = result
  const ending = superseded ? "🔁 Retried" : `${interrupted ? "⏹️" : icons[status]} ${outcome(result)}`
  return [ending, escapeHtml(remarkOf(result))].filter(Boolean).join(", ")
}

const rowsOf = (result: CmdResult, depth: number): Array<string> => {
  const name = `${"&emsp;".repeat(depth)}<code>${escapeHtml(result.name)}</code>`
  const words = result.status === "Error" && !result.interrupted ? lastWords(result) : ""
  const details = words === "" ? "" : `<details><summary>Output</summary><pre>${escapeHtml(words)}</pre></details>`
  const time = `${Duration.toSeconds(result.duration).toFixed(2)} s`
  const row = `<tr><td>${name}${details}</td><td>${statusCell(result)}</td><td>${time}</td></tr>\n`
  return [row, ...(result.superseded ? [] : result.children).flatMap((child) => rowsOf(child, depth + 1))]
}

/** One block of HTML with no empty line, so that nothing in it is read as Markdown. */
const table = (results: ReadonlyArray<CmdResult>, room: number): string => {
  const rows = results.flatMap((result) => rowsOf(result, 0))
  let size = 0
  const fitting = rows.filter((row) => {
    size += Buffer.byteLength(row)
    return size <= room
  })
  const left = rows.length - fitting.length
  const more = left === 0 ? "" : `<tr><td colspan="3">and ${left} more</td></tr>\n`
  return `\n\n<table>\n<tr><th>Step</th><th>Status</th><th>Time</th></tr>\n${fitting.join("")}${more}</table>\n\n`
}

/** Appends, because other programs in the same workflow step write to this file too. */
export const appendSummary = (path: string, results: ReadonlyArray<CmdResult>): Effect.Effect<void> =>
  orReportError(path, () =>
    Effect.promise(async () => {
      if (results.length === 0) return
      const old = await stat(path).catch(() => undefined)
      await appendFile(path, table(results, MOST_BYTES - (old?.size ?? 0)))
    })
  )
