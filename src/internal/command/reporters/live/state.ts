import { printableName } from "../../../text/printable.js"
import type { RunningCommand } from "../../events/reporter.js"
import type { CmdResult } from "../../result/result.js"
import { Tail } from "./tail.js"

/** A running command that has a row. */
export interface Task {
  readonly name: string
  readonly color: boolean
  readonly parent: Task | undefined
  /** By `performance.now()`: the screen moves in real time, whatever Effect's `Clock` says. */
  readonly since: number
  readonly tail: Tail
  progress?: { readonly done: number; readonly total: number }
}

/** What is running. Of a command that has ended, only a count is left. */
export class State {
  readonly #tasks = new Map<RunningCommand, Task>()
  ended = 0
  failed = 0

  /** In the order of their start. */
  get tasks(): Array<Task> {
    return [...this.#tasks.values()]
  }

  get isIdle(): boolean {
    return this.#tasks.size === 0
  }

  /** A command's own task, or that of the nearest command around it that has one. */
  taskOf(command: RunningCommand | undefined): Task | undefined {
    return command && (this.#tasks.get(command) ?? this.taskOf(command.parent))
  }

  start(command: RunningCommand, now: number): void {
    const { name, color, parent } = command
    const task = { name: printableName(name), color, parent: this.taskOf(parent), since: now, tail: new Tail() }
    this.#tasks.set(command, task)
  }

  end(command: RunningCommand, { status }: CmdResult): Task | undefined {
    const task = this.#tasks.get(command)
    if (!this.#tasks.delete(command)) return undefined
    this.ended = this.isIdle ? 0 : this.ended + 1
    this.failed = this.isIdle ? 0 : this.failed + Number(status === "Error")
    return task
  }
}
