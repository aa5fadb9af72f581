import { spawnSync } from "node:child_process"
import { randomInt } from "node:crypto"
import { existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import * as Effect from "effect/Effect"
import * as Exec from "effect-cmd/Exec"

/** A script for `sh -c`; `args` are `$1` and on. */
export const sh = (script: string, ...args: Array<Exec.Arg>) => Exec.make("sh", "-c", script, "sh", args)

export const fixturePath = (name: string) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url))

/** An empty directory that goes with the test's scope. */
export const tempDir = Effect.acquireRelease(
  Effect.sync(() => realpathSync(mkdtempSync(join(tmpdir(), "effect-cmd-test-")))),
  (dir) => Effect.sync(() => rmSync(dir, { recursive: true, force: true }))
)

const hasProc = existsSync("/proc/self/stat")

/** Empty once the process has gone. */
const fromProc = (pid: number | string, name: string) => {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "utf8")
  } catch {
    return ""
  }
}

const ps = (...args: Array<string>) => spawnSync("ps", args, { encoding: "utf8" }).stdout.trim()

/** Each process's id and arguments. Tests poll this, and to start `ps` from a large process is slow. */
const processes = () =>
  hasProc
    ? readdirSync("/proc").flatMap((pid) =>
        /^\d/.test(pid) ? `${pid} ${fromProc(pid, "cmdline").replaceAll("\0", " ")}` : []
      )
    : ps("-A", "-ww", "-o", "pid=,args=").split("\n")

/** A zombie counts as gone: reaping an orphan is up to init. */
export const isAlive = (pid: number) => {
  if (!Number.isInteger(pid) || pid <= 0) throw new Error(`not a process id: ${pid}`)
  const state = hasProc ? fromProc(pid, "stat").replace(/^.*\) /s, "") : ps("-o", "stat=", "-p", String(pid))
  return state !== "" && !state.startsWith("Z")
}

export const openDescriptors = () => readdirSync("/dev/fd").length

/** Waits, in real time, for a condition that no event announces. */
export const until = (condition: () => boolean) =>
  Effect.async<void>((resume) => {
    const timer = setInterval(() => {
      if (!condition()) return
      clearInterval(timer)
      resume(Effect.void)
    }, 10)
    return Effect.sync(() => clearInterval(timer))
  })

/** A `sleep` that can be told from all others, for when its pid is never known. `running` lists its processes. */
export const uniqueSleeper = () => {
  const seconds = `300.${process.pid}${randomInt(1e9)}`
  const running = () => processes().filter((line) => line.includes(seconds))
  return { seconds, sleeper: Exec.make("sleep", seconds), running }
}

/** Ends a process that a test has let loose, when the test's scope closes. */
export const killAtEnd = (pid: number) =>
  Effect.addFinalizer(() => Effect.sync(() => isAlive(pid) && process.kill(pid, "SIGKILL")))
