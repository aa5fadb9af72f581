import { Buffer } from "node:buffer"
import { closeSync, openSync, readSync, writeSync } from "node:fs"
import { fromProc } from "../table/proc.js"

// These marks let the guard find a child whose id it was never told. They work only on Linux.

const FILTER = "/proc/self/coredump_filter"
/** Bits 7 and 8 of the filter say whether a core dump includes DAX pages, which hardly a program has. See core(5). */
const DAX_SHIFT = 7

let lastPidFd: number | undefined
let ownGroup: number | undefined
const digits = Buffer.alloc(16)

const readNumber = (fd: number): string => digits.toString("latin1", 0, readSync(fd, digits, 0, digits.length, 0))

/**
 * Gives this process a mark that its descendants inherit. Unlike a variable or a descriptor, the mark does not affect
 * them.
 */
export const markLineage = (): void => {
  if (lastPidFd !== undefined || process.platform !== "linux") return
  try {
    const filter = openSync(FILTER, "r+")
    try {
      const others = Number.parseInt(readNumber(filter), 16) & ~(3 << DAX_SHIFT)
      writeSync(filter, String(others | ((1 + (process.pid % 3)) << DAX_SHIFT)))
    } finally {
      closeSync(filter)
    }
    lastPidFd = openSync("/proc/sys/kernel/ns_last_pid", "r")
  } catch {
    // Children are then guarded from the moment that their ids are known.
  }
}

/** The last process id that the system allocated, with a newline. `undefined` unless this process is marked. */
export const lastPidLine = (): string | undefined => {
  try {
    return lastPidFd === undefined ? undefined : readNumber(lastPidFd)
  } catch {
    return undefined
  }
}

/**
 * A soft limit on file locks that no other process has, which makes the mark unique. Each engine sets it in its own
 * way. Linux has not enforced that limit since 2.4.25, but descendants inherit it and /proc shows it.
 */
export const OWN_LOCK_LIMIT: number = 2 ** 30 + process.pid

export const groupOfThisProcess = (): number | undefined => {
  ownGroup ??= fromProc(process.pid)?.[0]?.pgid
  return ownGroup
}
