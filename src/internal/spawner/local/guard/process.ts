import { spawnSync } from "node:child_process"
import { existsSync, writeSync } from "node:fs"
import type { Socket } from "node:net"
import { setTimeout } from "node:timers"
import { codeOf } from "../../failure.js"
import { isNode } from "../../runtime.js"
import { spawnHelper } from "../system.js"
import { OWN_LOCK_LIMIT } from "./lineage.js"

/** A one-way channel from the script to the guard. No function throws or waits. */
export interface Channel {
  /** The file descriptor, so that another process can write to it. `undefined` if the runtime hides it. */
  readonly fd: () => number | undefined
  readonly write: (ascii: string) => void
  readonly close: () => void
}

/** A running guard, which does not keep the script alive. */
export interface GuardProcess {
  /** Its descriptor 3. */
  readonly messages: Channel
  /** Its stdin. */
  readonly bell: Channel
}

/** Runs a shell script with `/bin/sh` in a new session. It starts synchronously, or throws. */
export type StartGuard = (script: string, argument: string, onExit: (wasKilled: boolean) => void) => GuardProcess

const RETRY_MILLIS = 5

/** Writes straight to a non-blocking descriptor. Text that does not fit is kept, and written later. */
export const writerTo = (fd: number, isOpen: () => boolean): Channel["write"] => {
  let backlog = ""
  const flush = (): void => {
    try {
      backlog = isOpen() ? backlog.slice(writeSync(fd, backlog)) : ""
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") backlog = ""
    }
    if (backlog !== "") setTimeout(flush, RETRY_MILLIS).unref()
  }
  return (ascii) => {
    const isWaiting = backlog !== ""
    backlog += ascii
    if (!isWaiting) flush()
  }
}

const channelOf = (socket: Socket & { readonly _handle?: { readonly fd?: number } }): Channel => {
  // Bun's stdin of a child has no `unref`, and keeps nothing alive.
  socket.on("error", () => {}).unref?.()
  const fd = isNode ? (socket._handle?.fd ?? -1) : -1
  // Node closes the descriptor by itself when the guard has gone, and its number may then be given to a file.
  return {
    fd: () => (fd < 0 || socket.destroyed ? undefined : fd),
    write: fd < 0 ? (ascii) => socket.write(ascii) : writerTo(fd, () => !socket.destroyed),
    close: () => socket.destroy()
  }
}

/** Node cannot set a resource limit, so this uses `prlimit` from util-linux, if that is installed. */
const markUniquely = (): void => {
  const prlimit = ["/usr/bin/prlimit", "/bin/prlimit"].find((path) => existsSync(path))
  if (prlimit) spawnSync(prlimit, [`--pid=${process.pid}`, `--locks=${OWN_LOCK_LIMIT}:`], { stdio: "ignore", env: {} })
}

/** Starts the guard through `node:child_process`. */
export const forkGuard: StartGuard = (script, argument, onExit) => {
  markUniquely()
  const child = spawnHelper(script, [argument], ["pipe", "ignore", "ignore", "pipe"]).on("error", () => {})
  if (child.pid === undefined) {
    for (const stream of child.stdio ?? []) stream?.destroy()
    throw new Error("cannot start /bin/sh")
  }
  child.on("exit", (_, signal) => onExit(signal !== null)).unref()
  return { messages: channelOf(child.stdio[3] as Socket), bell: channelOf(child.stdin as Socket) }
}
