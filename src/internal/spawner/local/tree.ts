import * as Effect from "effect/Effect"
import type { Signal } from "../../plan/plan.js"
import { type Entry, processTable } from "./processTable.js"
import { sendSignal } from "./system.js"

/** A child and the descendants that can be found: by their parents, and by its group if it leads one. */
export class Tree {
  /** Remembered, since one whose parent dies can no longer be found. */
  #descendants: ReadonlyArray<Entry> = []
  #isRootAlive = true
  #hasGroup: boolean

  constructor(
    readonly pid: number,
    leadsGroup: boolean
  ) {
    this.#hasGroup = leadsGroup
  }

  rootExited(hasGroup = (): boolean => sendSignal(-this.pid, 0)): void {
    this.#isRootAlive = false
    // Once the group is empty, the system may give its id to another.
    this.#hasGroup &&= hasGroup()
  }

  get isKnownToBeGone(): boolean {
    return !this.#isRootAlive && !this.#hasGroup && this.#descendants.length === 0
  }

  #update(table: ReadonlyArray<Entry> | undefined): void {
    if (!table) {
      this.#descendants = this.#descendants.filter(({ pid }) => sendSignal(pid, 0))
      this.#hasGroup &&= this.#isRootAlive || sendSignal(-this.pid, 0)
      return
    }
    const isIdReused = !this.#isRootAlive && table.some(({ pid }) => pid === this.pid)
    const known = new Map(this.#descendants.map(({ pid, started }) => [pid, started]))
    const isMember = ({ pid, ppid, pgid, started }: Entry): boolean =>
      known.get(pid) === started ||
      (this.#isRootAlive && ppid === this.pid) ||
      (this.#hasGroup && !isIdReused && pgid === this.pid && pid !== this.pid)
    const found = new Set(table.filter(isMember))
    for (const parent of found) for (const entry of table) if (entry.ppid === parent.pid) found.add(entry)
    this.#descendants = [...found].filter(({ isZombie }) => !isZombie)
    this.#hasGroup &&= this.#isRootAlive || this.#descendants.some(({ pgid }) => pgid === this.pid)
  }

  readonly refresh: Effect.Effect<void> = Effect.suspend(() =>
    this.isKnownToBeGone ? Effect.void : Effect.map(processTable, (table) => this.#update(table))
  )

  /** Each process gets it once. */
  send(signal: Signal): void {
    const reachedGroup = this.#hasGroup && sendSignal(-this.pid, signal)
    if (this.#isRootAlive && !reachedGroup) sendSignal(this.pid, signal)
    for (const { pid, pgid } of this.#descendants) if (!reachedGroup || pgid !== this.pid) sendSignal(pid, signal)
  }

  /**
   * Ends the tree with `signal`, waking those that are suspended. It is held still meanwhile, so that none slips out.
   * A group's signal also reaches a process that is being forked; without one, searches go on until nothing is new.
   */
  end(signal: Signal): Effect.Effect<void> {
    return Effect.gen(this, function* () {
      if (this.#hasGroup) {
        sendSignal(-this.pid, "SIGSTOP")
        yield* this.refresh
      }
      for (let round = 0, seen = -1; !this.#hasGroup && round < 10 && seen !== this.#descendants.length; round++) {
        seen = this.#descendants.length
        this.send("SIGSTOP")
        yield* this.refresh
      }
      this.send(signal)
      this.send("SIGCONT")
    })
  }
}
