import { paint } from "../../format/color.js"
import { clipRow } from "../../format/row.js"
import { clip, formatMillis, padEnd, widthOf } from "../../format/text.js"
import type { Color } from "../../result/result.js"
import type { State, Task } from "./state.js"

export const FRAME_MILLIS = 80

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏"

export interface Size {
  readonly columns: number
  readonly rows: number
}

export type Piece = readonly [text: string, color?: Color | undefined]

/** Joins pieces into a line that cannot wrap. */
export const line = (pieces: ReadonlyArray<Piece>, width: number, colored: boolean): string => {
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

/** Depth first. A step that has outlived its parent becomes a root. */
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

/**
 * Draws the running steps in fewer lines than the terminal has. To fit, it drops output first, and then the last rows.
 */
export const drawTree = (state: State, { columns, rows: height }: Size, now: number, tail: number): Array<string> => {
  const width = columns - 1
  const all = rowsOf(state.tasks)
  const hasFooter = height > 3 && all.length + state.ended > 1
  // One line is for the cursor, and one keeps the last finished step in view.
  const room = Math.max(1, height - 2 - Number(hasFooter))
  const rows = all.slice(0, room)
  const outputs = rows.map(({ task }) => (rows.length < room ? task.tail.recent(Math.min(tail, room), task.color) : []))
  const each = Math.floor((room - rows.length) / outputs.filter((lines) => lines.length > 0).length)
  const longest = Math.max(...rows.map(({ label }) => widthOf(label)))
  const labelWidth = Math.min(longest, Math.max(8, width - (rows.some(({ task }) => task.progress) ? 30 : 10)))
  const spinner = SPINNER.charAt(Math.floor(now / FRAME_MILLIS) % SPINNER.length)

  const lines = rows.flatMap(({ task, indent }, index) => {
    const nameWidth = Math.max(1, labelWidth - indent.length)
    const millis = now - task.since
    const time = millis < 1000 ? `${(millis / 1000).toFixed(1)}s` : formatMillis(millis)
    const attempt = task.attempt > 1 ? `  attempt ${task.attempt}` : ""
    const note = task.note && `  ${task.note}`
    const head: Array<Piece> = [
      task.isService && task.note === "ready" ? [`${indent}● `, "green"] : [`${indent}${spinner} `, "cyan"],
      [padEnd(clip(task.name, nameWidth), nameWidth)],
      [time.padStart(7), "gray"],
      ...progressBar(task, width - labelWidth - 9 - widthOf(attempt + note)),
      [attempt, "yellow"],
      [note, "gray"]
    ]
    const recent = each > 0 ? (outputs[index] ?? []).slice(-each) : []
    const gutter = `${indent}  │ `
    const quoted = (width - gutter.length > 2 ? recent : []).map((text) => {
      const shown = clipRow(text, width - gutter.length)
      return paint(gutter, "gray", task.color) + paint(shown, "gray", task.color && !shown.includes("\x1b"))
    })
    return [line(head, width, task.color), ...quoted]
  })
  if (!hasFooter) return lines

  const hidden = all.length - rows.length
  const footer: Array<Piece> = [
    [`${all.length} running${hidden > 0 ? ` (${hidden} not shown)` : ""} · ${state.ended} done`, "gray"],
    [state.failed > 0 ? ` · ${state.failed} failed` : "", "red"]
  ]
  return [...lines, line(footer, width, rows[0]?.task.color ?? false)]
}
