import { accessSync, constants } from "node:fs"
import { codeOf } from "../../failure.js"
import { howToStop, type Stopping } from "../../stopping.js"
import { keepSpareDescriptor } from "../table/proc.js"
import { groupOfThisProcess, lastPidLine, markLineage } from "./lineage.js"
import type { GuardProcess, StartGuard } from "./process.js"
import { script } from "./script.js"

/** Few enough lines to fit in a socket's buffer on any system. */
const LINES_PER_BATCH = 48
/** Errors that mean the system has no usable shell, as opposed to a temporary shortage. */
const NO_SHELL = new Set<unknown>(["ENOENT", "ENOTDIR", "ELOOP", "EACCES", "ENOEXEC", "ERR_ACCESS_DENIED"])

const watched = new Map<number, string>()
let guard: GuardProcess | undefined
let isImpossible = false
let linesSent = 0

/** Waking the guard for each line would slow every command, so lines wait for it in the system's buffer. */
const tell = (line: string): void => {
  const endsBatch = ++linesSent % LINES_PER_BATCH === 0
  guard?.messages.write(endsBatch ? `${line}\n` : line)
  if (endsBatch) guard?.bell.write("\n")
}

/**
 * Starts the script's one guard, unless it is running. The guard does not keep the script alive, and ends after it.
 * This never throws: if no guard can start, commands run without one.
 */
export const ensureGuard = (start: StartGuard): void => {
  if (guard || isImpossible) return
  const onExit = (wasKilled: boolean): void => {
    guard?.messages.close()
    guard?.bell.close()
    guard = undefined
    // If the guard's shell exited by itself, a new one would fail in the same way.
    isImpossible = !wasKilled
    if (watched.size > 0) ensureGuard(start)
  }
  keepSpareDescriptor()
  try {
    accessSync("/bin/sh", constants.X_OK)
    markLineage()
    guard = start(script, String(process.pid), onExit)
    for (const line of watched.values()) tell(line)
  } catch (error) {
    isImpossible = NO_SHELL.has(codeOf(error))
  }
}

/** Call it just before a spawn. `watch` or `withdraw` must follow, before any other code can start a process. */
export const announce = (leadsGroup: boolean, stopping: Stopping): void => {
  const lastPid = guard && lastPidLine()
  if (!lastPid) return
  const group = leadsGroup ? 0 : groupOfThisProcess()
  // A group that was made outside this process's namespace also shows as 0.
  if (leadsGroup || group) tell(`? ${group} ${howToStop(stopping)} ${lastPid}`)
}

/** The announced child could not start. */
export const withdraw = (): void => tell("!\n")

export const descriptorOfGuard = (): number | undefined => guard?.messages.fd()

/** Tells the guard that the script has survived a Ctrl-C. */
export const forgetCtrlC = (): void => tell(".\n")

export const watch = (pid: number, leadsGroup: boolean, stopping: Stopping): void => {
  const line = `+ ${pid} ${Number(leadsGroup)} ${howToStop(stopping)}\n`
  watched.set(pid, line)
  tell(line)
}

export const unwatch = (pid: number): void => {
  if (watched.delete(pid)) tell(`- ${pid}\n`)
}
