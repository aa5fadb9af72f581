import * as Effect from "effect/Effect"
import type { Signal } from "../../plan/plan.js"
import { sendSignal } from "./system.js"
import type { Entry, Table } from "./table/entry.js"
import { processTable } from "./table/table.js"

/**
 * A child and its descendants. They are found by their parents, and by the child's group and session if it leads them.
 */
export class Tree {
  #root: Entry | undefined
  /** Remembered, since a process whose parent has died can no longer be found. */
  #descendants: Table = []
  #isRootAlive = true
  #hasGroup: boolean
  /** Whether its session may have members in other groups, as the jobs of a shell on a terminal are. */
  #hasJobs: boolean

  constructor(
    readonly pid: number,
    leadsGroup: boolean,
    hasTerminal: boolean
  ) {
    this.#hasGroup = leadsGroup
    this.#hasJobs = hasTerminal
  }

  rootExited(hasGroup = (): boolean => sendSignal(-this.pid, 0)): void {
    this.#isRootAlive = false
    // Once the group is empty, the system may give its id to another.
    this.#hasGroup &&= hasGroup()
  }

  get isKnownToBeGone(): boolean {
    return !this.#isRootAlive && !this.#hasGroup && !this.#hasJobs && this.#descendants.length === 0
  }

  /** The processes that were left at the last reading of the process table. */
  get members(): Table {
    return this.#isRootAlive && this.#root ? [this.#root, ...this.#descendants] : this.#descendants
  }

  get pids(): ReadonlyArray<number> {
    return [...(this.#isRootAlive ? [this.pid] : []), ...this.#descendants.map(({ pid }) => pid)]
  }

  /**
   * Forgets the processes that are gone, without reading the table. It finds no new ones, and counts a zombie as alive.
   */
  readonly probe: Effect.Effect<void> = Effect.sync(() => this.#update(undefined))

  readonly refresh: Effect.Effect<void> = Effect.suspend(() => {
    // The root may end while `ps` runs. Its row must not then be mistaken for a new process that reuses the id.
    const wasRootAlive = this.#isRootAlive
    return this.isKnownToBeGone ? Effect.void : Effect.map(processTable, (table) => this.#update(table, wasRootAlive))
  })

  #update(table: Table | undefined, wasRootAlive = false): void {
    if (!table) {
      this.#descendants = this.#descendants.filter(({ pid }) => sendSignal(pid, 0))
      this.#hasGroup &&= this.#isRootAlive || sendSignal(-this.pid, 0)
      this.#hasJobs &&= this.#isRootAlive
      return
    }
    this.#root = table.find(({ pid }) => pid === this.pid)
    const ownsId = (this.#hasGroup || this.#hasJobs) && (wasRootAlive || !this.#root)
    const known = new Map(this.#descendants.map(({ pid, started }) => [pid, started]))
    const isMember = ({ pid, ppid, pgid, sid, started }: Entry): boolean =>
      known.get(pid) === started ||
      (wasRootAlive && ppid === this.pid) ||
      (ownsId && pid !== this.pid && (pgid === this.pid || sid === this.pid))
    const found = new Set(table.filter(isMember))
    for (const parent of found) for (const entry of table) if (entry.ppid === parent.pid) found.add(entry)
    this.#descendants = [...found].filter(({ isZombie }) => !isZombie)
    this.#hasGroup &&= wasRootAlive || this.#descendants.some(({ pgid }) => pgid === this.pid)
    this.#hasJobs &&= wasRootAlive || this.#descendants.some(({ sid }) => sid === this.pid)
    if (!this.#isRootAlive) this.#hasGroup &&= sendSignal(-this.pid, 0)
  }

  /** Sends a signal to each process exactly once. */
  send(signal: Signal): void {
    const reachedGroup = this.#hasGroup && sendSignal(-this.pid, signal)
    if (this.#isRootAlive && !reachedGroup) sendSignal(this.pid, signal)
    for (const { pid, pgid } of this.#descendants) if (!reachedGroup || pgid !== this.pid) sendSignal(pid, signal)
  }

  /**
   * Suspends the tree so that no new process escapes, calls `signal`, and then resumes the tree. A signal to a group
   * also reaches a process that is being forked. Without a group, the search repeats until it finds no new process.
   */
  end(signal: () => void): Effect.Effect<void> {
    return Effect.gen(this, function* () {
      if (this.#hasGroup) {
        sendSignal(-this.pid, "SIGSTOP")
        yield* this.refresh
      }
      const mayHaveMore = (): boolean => !this.#hasGroup || this.#hasJobs
      for (let round = 0, seen = -1; mayHaveMore() && round < 10 && seen !== this.#descendants.length; round++) {
        seen = this.#descendants.length
        this.send("SIGSTOP")
        yield* this.refresh
      }
      signal()
      // Children go first, or a shell would wake to find its job suspended, and go on to its next command.
      for (const { pid, pgid } of [...this.#descendants].reverse()) {
        if (!this.#hasGroup || pgid !== this.pid) sendSignal(pid, "SIGCONT")
      }
      const reachedGroup = this.#hasGroup && sendSignal(-this.pid, "SIGCONT")
      if (this.#isRootAlive && !reachedGroup) sendSignal(this.pid, "SIGCONT")
    })
  }
}
