import { type ChildProcess, type StdioOptions, spawn } from "node:child_process"
import { closeSync, openSync } from "node:fs"
import type { Socket } from "node:net"
import { codeOf } from "../failure.js"
import { checkRoomToSpawn } from "./opening.js"

export const DEFAULT_PATH = "/usr/bin:/bin"

export const helperEnv = (): Record<string, string> => ({
  PATH: process.env.PATH ? `${DEFAULT_PATH}:${process.env.PATH}` : DEFAULT_PATH
})

/** A helper of the library's own. It holds no directory, and the terminal's signals do not reach it. */
export const spawnHelper = (
  script: string,
  args: ReadonlyArray<string>,
  stdio: Exclude<StdioOptions, string>
): ChildProcess => {
  checkRoomToSpawn(stdio)
  return spawn("/bin/sh", ["-c", script, "effect-cmd", ...args], {
    stdio,
    cwd: "/",
    detached: true,
    env: helperEnv()
  })
}

/** Node throws some failures to start and emits others. This makes the second kind a rejection. */
export const whenStarted = (child: ChildProcess): Promise<ChildProcess> =>
  new Promise((resolve, reject) => {
    child.on("error", reject)
    if (child.pid !== undefined) resolve(child)
    else for (const stream of child.stdio ?? []) stream?.destroy()
  })

/** Closing a pipe would kill a daemon at its next write, so a `cat` takes it over and lives as long as the daemon. */
export const drainElsewhere = (pipe: number | Socket): void => {
  try {
    spawnHelper("exec cat", [], [pipe, "ignore", "ignore"])
      .on("error", () => {})
      .unref()
  } catch {
    // With no process to spare, the daemon meets a closed pipe, as it would under any other parent.
  }
}

/** Gives whether there was such a process, or such a group for a negative id. */
export const sendSignal = (id: number, signal: string | 0): boolean => {
  // Each command's exit asks after an empty group, and the stack of that error would cost more than the call.
  const { stackTraceLimit } = Error
  try {
    Reflect.set(Error, "stackTraceLimit", 0)
    return process.kill(id, signal)
  } catch (error) {
    return codeOf(error) === "EPERM"
  } finally {
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit)
  }
}

/** `process.cwd()` throws once that directory has been deleted. */
export const ownDirectory = (): string => {
  try {
    return process.cwd()
  } catch {
    return "."
  }
}

let hasTerminal: boolean | undefined

export const hasControllingTerminal = (): boolean => {
  if (hasTerminal !== undefined) return hasTerminal
  try {
    closeSync(openSync("/dev/tty", "r"))
    hasTerminal = true
  } catch (error) {
    // Being out of descriptors says nothing of the terminal.
    if (codeOf(error) !== "EMFILE" && codeOf(error) !== "ENFILE") hasTerminal = false
  }
  return hasTerminal ?? false
}
