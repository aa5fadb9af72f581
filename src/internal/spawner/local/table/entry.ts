import type { ProcessIds } from "../../job.js"

/** One row of the process table. */
export interface Entry extends ProcessIds {
  readonly pid: number
  readonly ppid: number
  /** The foreground group of its terminal. */
  readonly tpgid: number
  readonly isZombie: boolean
  /** The start time, which distinguishes a process from a later one with the same id. */
  readonly started: string
  /** Masks of signals 1 to 31, from the lowest bit. They are 0 where the system does not tell. */
  readonly ignored: number
  readonly caught: number
}

export type Table = ReadonlyArray<Entry>
