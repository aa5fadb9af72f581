import { printableName } from "../../../text/printable.js"
import type { RunningCommand } from "../../events/reporter.js"
import { onlyPassesOn } from "../../format/lastWords.js"
import type { CmdResult } from "../../result/result.js"
import { Tail } from "./tail.js"

/** A running step that has a row. */
export interface Task {
  readonly name: string
  readonly color: boolean
  readonly parent: Task | undefined
  /** By `performance.now()`: the screen moves in real time, whatever Effect's `Clock` says. */
  readonly since: number
  readonly isService: boolean
  /** The output of the latest attempt. */
  tail: Tail
  attempt: number
  note: string
  progress?: { readonly done: number; readonly total: number }
}

/** How many of the latest failures are kept. A retry may still supersede them, which lowers the count. */
const MOST_FAILURES = 100

/** A failure counts once, where it happened. */
const failuresIn = (result: CmdResult): number =>
  result.status !== "Error" || result.superseded
    ? 0
    : result.children.reduce(
        (sum, child) => sum + failuresIn(child),
        Number(!result.interrupted && !onlyPassesOn(result))
      )

/** What is running, and the counts of what has ended since the last summary. */
export class State {
  readonly #tasks = new Map<RunningCommand, Task>()
  readonly #failures = new Set<CmdResult>()
  #olderFailures = 0
  ended = 0

  get failed(): number {
    return [...this.#failures].reduce((sum, result) => sum + failuresIn(result), this.#olderFailures)
  }

  /** In the order of their start. */
  get tasks(): Array<Task> {
    return [...this.#tasks.values()]
  }

  get isIdle(): boolean {
    return this.#tasks.size === 0
  }

  /** A step's own task, or else the task of its nearest ancestor that has one. */
  taskOf(command: RunningCommand | undefined): Task | undefined {
    return command && (this.#tasks.get(command) ?? this.taskOf(command.parent))
  }

  start(command: RunningCommand, now: number): void {
    const { color, isService } = command
    const [name, parent] = [printableName(command.name), this.taskOf(command.parent)]
    this.#tasks.set(command, { name, color, isService, parent, since: now, tail: new Tail(), attempt: 1, note: "" })
  }

  end(command: RunningCommand, result: CmdResult): Task | undefined {
    const task = this.#tasks.get(command)
    if (!this.#tasks.delete(command)) return undefined
    this.ended++
    if (failuresIn(result) === 0) return task
    for (const child of result.children) this.#failures.delete(child)
    const [oldest] = this.#failures.add(result)
    if (oldest && this.#failures.size > MOST_FAILURES) {
      this.#failures.delete(oldest)
      this.#olderFailures += failuresIn(oldest)
    }
    return task
  }

  forget(): void {
    this.#failures.clear()
    this.#olderFailures = 0
    this.ended = 0
  }
}
