import { closeSync, constants } from "node:fs"
import type { Launched, Stdio } from "../local/engine.js"
import { OWN_LOCK_LIMIT } from "../local/guard/lineage.js"
import { type Channel, type StartGuard, writerTo } from "../local/guard/process.js"
import { allOrNone } from "../local/io/opening.js"
import { helperEnv } from "../local/system.js"
import { type Libc, openPipe } from "./libc.js"
import type { Spawn } from "./spawn.js"

const F_SETFL = 4
const RLIMIT_LOCKS = 10

const markUniquely = (libc: Libc): void => {
  const limits = new BigUint64Array(2)
  if (libc.getrlimit(RLIMIT_LOCKS, limits) !== 0) return
  limits[0] = BigInt(OWN_LOCK_LIMIT)
  libc.setrlimit(RLIMIT_LOCKS, limits)
}

/** Keeps the end that the script writes to, and closes the guard's end. */
const channelOf = (libc: Libc, { read, write }: Readonly<Record<"read" | "write", number>>): Channel => {
  let isOpen = true
  closeSync(read)
  libc.fcntl(write, F_SETFL, constants.O_NONBLOCK)
  return {
    fd: () => write,
    write: writerTo(write, () => isOpen),
    close: () => {
      isOpen = false
      closeSync(write)
    }
  }
}

/** Starts the guard with `posix_spawn`, on two plain pipes. */
export const spawnGuard =
  (libc: Libc, spawn: Spawn, watchExit: (pid: number) => Launched): StartGuard =>
  (script, argument, onExit) =>
    allOrNone((keep) => {
      const [bell, messages] = [openPipe(libc, keep), openPipe(libc, keep)]
      const stdio = new Map<number, Stdio>(([bell.read, "null", "null", messages.read] as const).entries())
      const program = { descriptors: new Map() }
      const request = { program, stdio, cwd: "/", env: helperEnv(), leadsGroup: true, terminal: undefined }
      markUniquely(libc)
      const guard = watchExit(spawn(request, "/bin/sh", ["/bin/sh", "-c", script, "effect-cmd", argument]))
      guard.onExit(({ signal }) => onExit(signal !== null))
      guard.unref()
      return { messages: channelOf(libc, messages), bell: channelOf(libc, bell) }
    })
