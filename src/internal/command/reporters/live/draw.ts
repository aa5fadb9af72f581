import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import { printableName } from "../../../text/printable.js"
import { paint } from "../../format/color.js"
import { clip, formatMillis, padEnd, widthOf } from "../../format/text.js"
import type { CmdResult, Color, Status } from "../../result/result.js"
import type { State, Task } from "./state.js"

export const FRAME_MILLIS = 80

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏"
const RECENT_LINES = 3
const marks: Record<Status, string> = { Ok: "✓", Warning: "!", Skip: "-", Error: "✗" }
const keptLines: Record<Status, number> = { Ok: 5, Skip: 5, Warning: Infinity, Error: Infinity }

export interface Size {
  readonly columns: number
  readonly rows: number
}

type Piece = readonly [text: string, color?: Color]

/** Joins pieces into a line that cannot wrap. */
const line = (pieces: ReadonlyArray<Piece>, width: number, colored: boolean): string => {
  let room = width
  const fitted = pieces.map(([text, color]) => {
    const shown = clip(text, room)
    room = shown === text ? room - widthOf(shown) : 0
    return color && shown ? paint(shown, color, colored) : shown
  })
  return fitted.join("")
}

interface Row {
  readonly task: Task
  readonly label: string
  readonly indent: string
}

/** Depth first. A command that has outlived its parent becomes a root. */
const rowsOf = (tasks: ReadonlyArray<Task>): Array<Row> => {
  const roots: Array<Task> = []
  const children = new Map(tasks.map((task) => [task, [] as Array<Task>]))
  for (const task of tasks) ((task.parent && children.get(task.parent)) ?? roots).push(task)
  const walk = (level: ReadonlyArray<Task>, indent: string): Array<Row> =>
    level.flatMap((task) => [
      { task, indent, label: indent + task.name },
      ...walk(children.get(task) ?? [], `${indent}  `)
    ])
  return walk(roots, "")
}

const progressBar = ({ progress }: Task, room: number): Array<Piece> => {
  if (!progress) return []
  const { done, total } = progress
  const share = Math.min(1, Math.max(0, done / total || 0))
  const whole = Number.isInteger(done) && Number.isInteger(total)
  const count = whole ? `${done}/${total}` : `${Math.floor(share * 100)}%`
  const cells = Math.min(30, room - 4 - (whole ? 2 * String(total).length + 1 : 4))
  if (cells < 5) return [[`  ${count}`]]
  const filled = Math.floor(share * cells)
  return [["  "], ["━".repeat(filled), "cyan"], ["·".repeat(cells - filled), "gray"], [`  ${count}`]]
}

/** The running commands, in fewer lines than the terminal has. Output gives way first, and then the latest rows. */
export const drawTree = (state: State, { columns, rows: height }: Size, now: number): Array<string> => {
  const width = columns - 1
  const all = rowsOf(state.tasks)
  const hasFooter = height > 3 && all.length + state.ended > 1
  // One line is the cursor's, and one keeps the last finished command in view.
  const room = Math.max(1, height - 2 - Number(hasFooter))
  const rows = all.slice(0, room)
  const outputs = rows.map(({ task }) => (rows.length < room ? task.tail.recent(RECENT_LINES) : []))
  const each = Math.floor((room - rows.length) / outputs.filter((lines) => lines.length > 0).length)
  const longest = Math.max(...rows.map(({ label }) => widthOf(label)))
  const labelWidth = Math.min(longest, Math.max(8, width - (rows.some(({ task }) => task.progress) ? 30 : 10)))
  const spinner = SPINNER.charAt(Math.floor(now / FRAME_MILLIS) % SPINNER.length)

  const lines = rows.flatMap(({ task, indent }, index) => {
    const nameWidth = Math.max(1, labelWidth - indent.length)
    const millis = now - task.since
    const time = millis < 1000 ? `${(millis / 1000).toFixed(1)}s` : formatMillis(millis)
    const head: Array<Piece> = [
      [`${indent}${spinner} `, "cyan"],
      [padEnd(clip(task.name, nameWidth), nameWidth)],
      [time.padStart(7), "gray"],
      ...progressBar(task, width - labelWidth - 9)
    ]
    const recent = each > 0 ? (outputs[index] ?? []).slice(-each) : []
    const quoted = recent.map((text): Array<Piece> => [[`${indent}  │ ${text}`, "gray"]])
    return [head, ...quoted].map((pieces) => line(pieces, width, task.color))
  })
  if (!hasFooter) return lines

  const hidden = all.length - rows.length
  const footer: Array<Piece> = [
    [`${all.length} running${hidden > 0 ? ` (${hidden} not shown)` : ""} · ${state.ended} done`, "gray"],
    [state.failed > 0 ? ` · ${state.failed} failed` : "", "red"]
  ]
  return [...lines, line(footer, width, rows[0]?.task.color ?? false)]
}

const pathTo = (task: Task | undefined): string => (task ? `${pathTo(task.parent)}${task.name} › ` : "")

const quote = ({ tail, color }: Task, count: number, edge: Color): string => {
  const { lines, earlier } = tail.last(count)
  const note = earlier > 0 ? [paint(`… ${earlier} earlier ${earlier === 1 ? "line" : "lines"}`, "gray", color)] : []
  return [...note, ...lines].map((text) => `  ${paint("│", edge, color)} ${text}\n`).join("")
}

/** What stays on the screen of a command that has ended. */
export const drawEnded = (task: Task, result: CmdResult): string => {
  const { status, code, color, name, duration, cause } = result
  const stopped = cause !== undefined && Cause.isInterruptedOnly(cause)
  const note = stopped ? "interrupted" : status === "Error" ? `code ${code}` : status === "Skip" ? "skipped" : ""
  const head: Array<Piece> = [
    [`${marks[status]} `, color],
    [pathTo(task.parent), "gray"],
    [printableName(name)],
    [`  ${formatMillis(Duration.toMillis(duration))}`, "gray"],
    [note && `  ${note}`, status === "Error" ? color : "gray"]
  ]
  const count = keptLines[stopped ? "Ok" : status]
  return `${line(head, Infinity, task.color)}\n${quote(task, count, count === Infinity ? color : "gray")}`
}

/** What stays of a command that the program's exit has cut short. */
export const drawAbandoned = (task: Task): string =>
  `${paint(`${marks.Error} ${pathTo(task.parent)}${task.name}  unfinished`, "red", task.color)}\n${quote(task, Infinity, "red")}`

/** A command's last lines may be what the user needs to answer a foreground program. */
export const drawPaused = (task: Task): string => {
  const lines = quote(task, keptLines.Ok, "gray")
  return lines && `${paint("›", "cyan", task.color)} ${pathTo(task.parent)}${task.name}\n${lines}`
}
