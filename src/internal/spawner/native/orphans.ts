import { setTimeout } from "node:timers"
import * as Effect from "effect/Effect"
import { processTable } from "../local/table/table.js"
import { type Libc, loadLibc } from "./libc.js"
import { peek, WNOHANG } from "./reaper.js"

/** Leaves out the children of other threads. Orphans become children of the main thread. */
const WNOTHREAD = 0x20000000
const SWEEP_MILLIS = 40
/**
 * A zombie seen this often is an orphan. Node and this library reap their own children within a turn of the event loop.
 */
const SIGHTINGS = 3

const zombies = async (libc: Libc): Promise<ReadonlySet<number>> => {
  const first = peek(libc, WNOTHREAD)
  if (first <= 0) return new Set()
  const table = (await Effect.runPromise(processTable)) ?? []
  return new Set([first, ...table.filter(({ ppid, isZombie }) => isZombie && ppid === 1).map(({ pid }) => pid)])
}

const sweepOnExits = (libc: Libc): void => {
  const status = new Int32Array(1)
  let seen = new Map<number, number>()
  let isDue = false
  const sweep = async (): Promise<void> => {
    const found = await zombies(libc)
    seen = new Map([...found].map((pid) => [pid, (seen.get(pid) ?? 0) + 1]))
    for (const [pid, count] of seen) {
      if (count >= SIGHTINGS && libc.waitpid(pid, status, WNOHANG | WNOTHREAD) === pid) seen.delete(pid)
    }
    isDue = false
    if (found.size > 0) schedule()
  }
  const schedule = (): void => {
    if (!isDue) setTimeout(sweep, SWEEP_MILLIS).unref()
    isDue = true
  }
  process.on("SIGCHLD", schedule)
}

let isSettled = false

/**
 * If the script is process 1 of a container, it inherits every orphan, which Node never reaps. This reaps them, on
 * either engine.
 */
export const reapOrphansIfInit = (): void => {
  if (isSettled || process.pid !== 1) return
  isSettled = true
  const libc = loadLibc()
  if (typeof libc !== "string") sweepOnExits(libc)
}
