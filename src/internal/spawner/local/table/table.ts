import { setImmediate } from "node:timers"
import * as Effect from "effect/Effect"
import type { Entry, Table } from "./entry.js"
import { fromProc, hasProc } from "./proc.js"
import { fromPs } from "./ps.js"

/** On Linux, `ps` itself reads /proc. */
export const needsPs = (): boolean => process.platform !== "linux"

export const canListProcesses = (): boolean => needsPs() || hasProc()

let latest: Promise<Table | undefined> = Promise.resolve(undefined)
let hasBegun = true

/**
 * Every process, or `undefined` if they cannot be listed now. Concurrent callers share one reading, but no caller gets
 * a reading that began before it asked.
 */
export const processTable: Effect.Effect<Table | undefined> = Effect.promise(() => {
  if (!hasBegun) return latest
  hasBegun = false
  latest = latest.then(async () => {
    await new Promise((resolve) => setImmediate(resolve))
    hasBegun = true
    return needsPs() ? fromPs() : fromProc()
  })
  return latest
})

export const entryOf = (pid: number): Effect.Effect<Entry | undefined> =>
  Effect.map(needsPs() ? processTable : Effect.sync(() => fromProc(pid)), (table) =>
    table?.find((entry) => entry.pid === pid)
  )
