import { execFileSync } from "node:child_process"
import { closeSync, openSync, readdirSync, readFileSync } from "node:fs"
import { setImmediate } from "node:timers"
import * as Effect from "effect/Effect"
import { codeOf } from "../failure.js"
import type { ProcessIds } from "../job.js"

export interface Entry extends ProcessIds {
  readonly pid: number
  readonly ppid: number
  readonly isZombie: boolean
  /** Tells a process from a later one with the same id. */
  readonly started: string
}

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
    started: fields[19] ?? ""
  }
}

const fromProc = (pids: ReadonlyArray<string>): Array<Entry> =>
  pids.flatMap((pid) => {
    try {
      return /^\d+$/.test(pid) ? [parseStat(readFileSync(`/proc/${pid}/stat`, "utf8"))] : []
    } catch (error) {
      if (codeOf(error) === "EMFILE" || codeOf(error) === "ENFILE") throw error
      return []
    }
  })

export const fromPs = (): Array<Entry> => {
  const columns = ["pid", "ppid", "pgid", "sess", "tty", "stat", "lstart"].flatMap((name) => ["-o", `${name}=`])
  const lines = execFileSync("/bin/ps", ["-A", ...columns], { encoding: "utf8", maxBuffer: 2 ** 26 }).trim()
  return lines.split("\n").map((line) => {
    const [pid, ppid, pgid, sid, tty = "?", state = "", ...started] = line.trim().split(/\s+/)
    return {
      pid: Number(pid),
      ppid: Number(ppid),
      pgid: Number(pgid),
      sid: Number(sid),
      tty: /^[?-]/.test(tty) ? null : `/dev/${tty}`,
      isZombie: state.startsWith("Z"),
      started: started.join(" ")
    }
  })
}

let spare: number | undefined

/** Holds one descriptor for reading /proc with. Running out of them fails commands, which is when others get stopped. */
export const keepSpareDescriptor = (): void => {
  try {
    if (process.platform === "linux") spare ??= openSync("/dev/null", "r")
  } catch {
    // The next reading tries again.
  }
}

const readTable = (pid?: number): ReadonlyArray<Entry> | undefined => {
  try {
    if (spare !== undefined) closeSync(spare)
    return process.platform === "linux" ? fromProc(pid ? [String(pid)] : readdirSync("/proc")) : fromPs()
  } catch {
    return undefined
  } finally {
    spare = undefined
    keepSpareDescriptor()
  }
}

export const readEntry = (pid: number): Entry | undefined => readTable(pid)?.find((entry) => entry.pid === pid)

let nextTable: Promise<ReadonlyArray<Entry> | undefined> | undefined

/** Every process, or `undefined` if they cannot be listed now. Stops that happen together share one reading. */
export const processTable: Effect.Effect<ReadonlyArray<Entry> | undefined> = Effect.promise(() => {
  nextTable ??= new Promise((resolve) =>
    setImmediate(() => {
      nextTable = undefined
      resolve(readTable())
    })
  )
  return nextTable
})
