import * as Duration from "effect/Duration"
import { printableName } from "../../../text/printable.js"
import { paint } from "../../format/color.js"
import { wrap } from "../../format/row.js"
import { colorOf, markOf, marks, remarkOf } from "../../format/status.js"
import { formatMillis } from "../../format/text.js"
import type { CmdResult, Color } from "../../result/result.js"
import { line, type Piece } from "./draw.js"
import { terminalSize } from "./screen.js"
import type { Task } from "./state.js"

// What stays on the screen above the tree.

const GUTTER = 4

const pathTo = (task: Task | undefined): string => (task ? `${pathTo(task.parent)}${task.name} › ` : "")

const heading = (task: Task, mark: Piece, name: string, ...remarks: ReadonlyArray<Piece>): string => {
  const rest = remarks.map(([text, color]): Piece => [text && `  ${text}`, color])
  const text = line([mark, [" "], [pathTo(task.parent), "gray"], [name], ...rest], Infinity, task.color)
  return `${[...wrap(text, terminalSize().columns - 2, true)].join("\n  ")}\n`
}

const quote = ({ tail, color }: Task, count: number, edge: Color): string => {
  if (count === 0) return ""
  const { lines, earlier } = tail.last(count, color)
  const note = earlier > 0 ? [paint(`… ${earlier} earlier ${earlier === 1 ? "line" : "lines"}`, "gray", color)] : []
  const width = Math.max(8, terminalSize().columns - GUTTER)
  const rows = [...note, ...lines].flatMap((text) => [...wrap(text, width, true)])
  return rows.map((text) => `  ${paint("│", edge, color)} ${text}\n`).join("")
}

export const drawEnded = (task: Task, result: CmdResult, keep: number): string => {
  const { status, code, interrupted } = result
  const color = colorOf(result)
  const outcome = interrupted ? "interrupted" : status === "Error" ? `code ${code}` : status === "Skip" ? "skipped" : ""
  const head = heading(
    task,
    [markOf(result), color],
    printableName(result.name),
    [formatMillis(Duration.toMillis(result.duration)), "gray"],
    [outcome, status === "Error" ? color : "gray"],
    [remarkOf(result), "gray"]
  )
  if (interrupted) return head
  return head + (status === "Ok" || status === "Skip" ? quote(task, keep, "gray") : quote(task, Infinity, color))
}

/** Shown after a failed attempt, before the next one starts. */
export const drawRetried = (task: Task, next: number, keep: number): string =>
  heading(task, ["↻", "yellow"], task.name, [
    task.isService ? `restarting (attempt ${next})` : `attempt ${next - 1} failed, retrying`,
    "yellow"
  ]) + quote(task, keep, "yellow")

/** A step that was still running when the script exited. */
export const drawAbandoned = (task: Task): string =>
  heading(task, [marks.Error, "red"], task.name, ["unfinished", "red"]) + quote(task, Infinity, "red")

/**
 * Shows a step's last lines before a prompt, because the user may need them to answer. Each line is shown only for the
 * first of several prompts.
 */
export const drawPaused = (task: Task, count: number): string => {
  const lines = task.tail.takeNews() ? quote(task, count, "gray") : ""
  return lines && heading(task, ["›", "cyan"], task.name) + lines
}
