import { type ChildProcess, type StdioOptions, spawn } from "node:child_process"
import type { Socket } from "node:net"
import { clearTimeout, setTimeout } from "node:timers"
import { codeOf } from "../failure.js"
import { checkRoomToSpawn } from "./io/opening.js"

export const DEFAULT_PATH = "/usr/bin:/bin"

export const helperEnv = (): Record<string, string> => ({
  PATH: process.env.PATH ? `${DEFAULT_PATH}:${process.env.PATH}` : DEFAULT_PATH
})

/**
 * Starts a helper shell of the library. It runs in `/` and in its own session, where the terminal's signals do not
 * reach it.
 */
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

const ANSWER_MILLIS = 10_000

/** The output of a system tool, or `undefined` if the tool fails or hangs. Unless detached, it shares the terminal. */
export const askHelper = async (
  file: string,
  args: ReadonlyArray<string>,
  { detached } = { detached: true }
): Promise<string | undefined> => {
  try {
    const stdio: StdioOptions = ["ignore", "pipe", "ignore"]
    checkRoomToSpawn(stdio)
    const helper = await whenStarted(spawn(file, args, { stdio, cwd: "/", detached, env: helperEnv() }))
    const timer = setTimeout(() => helper.kill("SIGKILL"), ANSWER_MILLIS)
    let text = ""
    helper.stdout?.on("data", (chunk) => {
      text += chunk
    })
    const code = await new Promise((resolve) => helper.on("close", resolve))
    clearTimeout(timer)
    return code === 0 ? text.trim() : undefined
  } catch {
    return undefined
  }
}

/** Closing a pipe would kill a daemon at its next write, so a `cat` takes it over and lives as long as the daemon. */
export const drainElsewhere = (pipe: number | Socket): boolean => {
  try {
    const cat = spawnHelper("exec cat", [], [pipe, "ignore", "ignore"]).on("error", () => {})
    cat.unref()
    return cat.pid !== undefined
  } catch {
    // No process can be started, or this is Bun, which cannot pass one child's output to another.
    return false
  }
}

/**
 * Signals a process, or a group if `id` is negative. Returns whether it exists, even if signalling it is not permitted.
 */
export const sendSignal = (id: number, signal: string | 0): boolean => {
  // Each exit probes a group that is usually empty. Capturing that error's stack would cost more than the call.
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
