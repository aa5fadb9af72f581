import { type ChildProcess, spawn } from "node:child_process"
import { win32 } from "node:path"
import * as Effect from "effect/Effect"
import type { Signal } from "../../plan/plan.js"
import { Failure } from "../failure.js"
import type { ExitStatus } from "../job.js"
import type { StartedProcess } from "../pumped/process.js"

/** The signals that ask a process to end. */
const ENDING = /^SIG(?:HUP|INT|QUIT|ABRT|KILL|PIPE|TERM|BREAK)$/

const endTree = (pid: number): Promise<unknown> =>
  new Promise((resolve) => {
    const taskkill = win32.join(process.env.SystemRoot ?? "C:\\Windows", "System32", "taskkill.exe")
    spawn(taskkill, ["/pid", String(pid), "/t", "/f"], { stdio: "ignore", windowsHide: true })
      .on("error", resolve)
      .on("exit", resolve)
  }).catch(() => {})

/**
 * Windows has no signals: the process is ended at once, and its status names the signal that was asked for. `isWrapper`
 * means that the child is a `cmd.exe` which runs the real program.
 */
export const control = (child: ChildProcess, isWrapper: boolean): Omit<StartedProcess, "stdout" | "stderr"> => {
  const pid = child.pid ?? 0
  let sent: Signal | undefined
  let isEndingTree = false
  const exit = new Promise<ExitStatus>((resolve) => {
    const onEnd = (): void => {
      const signal = sent ?? child.signalCode
      resolve(signal ? { code: null, signal } : { code: child.exitCode ?? 0, signal: null })
    }
    // cross-spawn may report an exit as an error.
    child.on("exit", onEnd).on("error", () => child.exitCode !== null && onEnd())
  })

  const end = (signal: Signal, reach: "process" | "tree"): Effect.Effect<void> =>
    Effect.sync(() => {
      // Ending the root first would hide its descendants from taskkill.
      if (child.exitCode !== null || child.signalCode !== null || isEndingTree) return
      sent ??= signal
      if (reach === "process" && !isWrapper) return void child.kill()
      isEndingTree = true
      void endTree(pid).then(() => {
        isEndingTree = false
        child.kill()
      })
    })

  return {
    pid,
    exit: Effect.promise(() => exit),
    signal: (signal, reach) =>
      ENDING.test(signal)
        ? end(signal, reach)
        : Effect.fail(new Failure("Unsupported", `Windows can only end a process, and has no ${signal}`)),
    end: (signal) => end(signal, "tree"),
    isAlive: Effect.sync(() => isEndingTree)
  }
}
