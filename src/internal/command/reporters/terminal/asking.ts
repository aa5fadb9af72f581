import { readdirSync, readFileSync, readlinkSync } from "node:fs"
import { performance } from "node:perf_hooks"
import { parseStat } from "../../../spawner/local/table/proc.js"

// A process that prompts on /dev/tty bypasses every pipe, so only the system can tell. See proc(5) for the files.

/** These programs are setuid, so their file descriptors are hidden. They prompt before they start a child process. */
const ASKS_FIRST = /^\d+ \((?:sudo|sudo-rs|su|doas|pkexec|passwd)\) /
/** A `read` of descriptor 0. The number of the call depends on the processor. */
const READS_STDIN = process.arch === "x64" ? "0 0x0 " : "63 0x0 "
const MOST_DESCRIPTORS = 32
const LONGEST_REST = 50

/** A process may end at any moment, and other systems have no such files. */
const attempt = <A>(read: () => A): A | undefined => {
  try {
    return read()
  } catch {
    return undefined
  }
}

const read = (pid: string, file: string): string => attempt(() => readFileSync(`/proc/${pid}/${file}`, "latin1")) ?? ""
const list = (pid: string, folder: string): Array<string> => attempt(() => readdirSync(`/proc/${pid}/${folder}`)) ?? []
const target = (pid: string, fd: string): string | undefined => attempt(() => readlinkSync(`/proc/${pid}/fd/${fd}`))

const childrenOf = (pid: string, threads: ReadonlyArray<string>): Array<string> =>
  threads.flatMap((thread) => read(pid, `task/${thread}/children`).match(/\d+/g) ?? [])

const asks = (pid: string, terminal: string): boolean => {
  const stat = read(pid, "stat")
  if (parseStat(stat).tty !== terminal) return false
  const children = childrenOf(pid, list(pid, "task"))
  const itself = ASKS_FIRST.test(stat)
    ? children.length === 0
    : list(pid, "fd").some((fd) => Number(fd) < MOST_DESCRIPTORS && target(pid, fd) === "/dev/tty") ||
      (target(pid, "0") === terminal && read(pid, "syscall").startsWith(READS_STDIN))
  return itself || children.some((child) => asks(child, terminal))
}

let terminal: string | null | undefined
let answer = false
let validUntil = 0

/**
 * Whether a descendant process of the script has `/dev/tty` open, or is reading the terminal. It works only on Linux.
 */
export const isChildAsking = (): boolean => {
  const start = performance.now()
  if (process.platform !== "linux" || start < validUntil) return answer
  const self = String(process.pid)
  terminal ??= parseStat(read(self, "stat")).tty
  answer = childrenOf(self, [self]).some((child) => terminal && asks(child, terminal))
  // Caches the answer briefly, because heavy output calls this for every chunk.
  const end = performance.now()
  validUntil = end + Math.min(4 * (end - start), LONGEST_REST)
  return answer
}
