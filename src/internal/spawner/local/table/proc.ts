import { closeSync, openSync, readdirSync, readFileSync, readlinkSync } from "node:fs"
import { codeOf } from "../../failure.js"
import type { Entry, Table } from "./entry.js"

/** Device numbers are from the kernel's devices.txt. */
const terminalPath = (device: number): string | null => {
  const major = (device >> 8) & 0xfff
  const minor = (device & 0xff) | ((device >>> 12) & 0xfff00)
  if (major >= 136 && major <= 143) return `/dev/pts/${(major - 136) * 256 + minor}`
  if (major === 4) return minor < 64 ? `/dev/tty${minor}` : `/dev/ttyS${minor - 64}`
  return device === 0 ? null : `/dev/char/${major}:${minor}`
}

/** The format is in proc(5). The name in parentheses may hold anything, so fields count from its end. */
export const parseStat = (stat: string): Entry => {
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ")
  return {
    pid: Number.parseInt(stat, 10),
    // A process whose first thread has ended shows as a zombie while its other threads run on.
    isZombie: /[ZX]/.test(fields[0] ?? "") && Number(fields[17]) <= 1,
    ppid: Number(fields[1]),
    pgid: Number(fields[2]),
    sid: Number(fields[3]),
    tty: terminalPath(Number(fields[4])),
    tpgid: Number(fields[5]),
    started: fields[19] ?? "",
    ignored: Number(fields[30]),
    caught: Number(fields[31])
  }
}

const readStats = (pids: ReadonlyArray<string>): Array<Entry> =>
  pids.flatMap((pid) => {
    try {
      return /^\d+$/.test(pid) ? [parseStat(readFileSync(`/proc/${pid}/stat`, "utf8"))] : []
    } catch (error) {
      if (codeOf(error) === "EMFILE" || codeOf(error) === "ENFILE") throw error
      return []
    }
  })

let isMounted: boolean | undefined

/** A /proc of another pid namespace does not count, since its ids would name the wrong processes. */
export const hasProc = (): boolean => {
  try {
    isMounted ??= process.platform === "linux" && readlinkSync("/proc/self") === String(process.pid)
  } catch {
    isMounted = false
  }
  return isMounted
}

let spare: number | undefined

/**
 * Reserves one file descriptor for reading /proc. When descriptors run out, commands fail, and others must then be
 * stopped.
 */
export const keepSpareDescriptor = (): void => {
  try {
    if (process.platform === "linux") spare ??= openSync("/dev/null", "r")
  } catch {
    // The next reading tries again.
  }
}

/** Every process, or the one with this id. */
export const fromProc = (pid?: number): Table | undefined => {
  if (!hasProc()) return undefined
  try {
    if (spare !== undefined) closeSync(spare)
    return readStats(pid ? [String(pid)] : readdirSync("/proc"))
  } catch {
    return undefined
  } finally {
    spare = undefined
    keepSpareDescriptor()
  }
}
