import { type ChildProcess, spawn } from "node:child_process"
import { closeSync, constants, existsSync, openSync, readlinkSync } from "node:fs"
import { basename, join } from "node:path"
import { setImmediate } from "node:timers"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Mode } from "../../plan/redirect.js"
import { Failure, type Reason } from "../failure.js"
import type { PipeEnd, RealPipe } from "../local/engine.js"
import { allOrNone, checkRoomToSpawn } from "../local/io/opening.js"
import { doubleEnd, soleEnd } from "../local/io/pipeEnd.js"
import { fromPipe } from "../local/io/socket.js"
import { spawnHelper, whenStarted } from "../local/system.js"
import { isNode } from "../runtime.js"
import { cannotMake, type PipeSource, privateDirectory } from "./pipeSource.js"
import { polled } from "./polled.js"

// Node cannot call pipe(2) or mkfifo(3), so a helper does, and the script opens the result by its path.

type Paths = Effect.Effect<ReadonlyArray<string>, Failure, Scope.Scope>

const STDIO: Array<"pipe" | "ignore"> = ["pipe", "pipe", "ignore"]

/** Starts a helper, and returns its first `count` lines or fails with `reason`. Closing the scope ends the helper. */
const linesOfHelper = (launch: () => ChildProcess, count: number, reason: Reason): Paths =>
  Effect.gen(function* () {
    const start = async () => {
      const helper = await whenStarted(launch())
      const closed = new Promise((resolve) => helper.on("close", resolve))
      const lines = new Promise<Array<string>>((resolve) => {
        let text = ""
        helper.on("exit", () => setImmediate(resolve, []))
        helper.stdout?.on("data", (chunk) => {
          text += chunk
          if (text.split("\n").length > count) resolve(text.split("\n").slice(0, count))
        })
      })
      return { helper, closed, lines }
    }
    const { lines } = yield* Effect.acquireRelease(Effect.tryPromise({ try: start, catch: cannotMake }), (started) =>
      Effect.promise(() => {
        started.helper.stdin?.destroy()
        return started.closed
      })
    )
    const found = yield* Effect.promise(() => lines)
    if (found.length === count) return found
    return yield* Effect.fail(new Failure(reason, "cannot make a pipe: a helper process failed to"))
  })

/**
 * Each stage of a shell's pipeline holds a pipe as its stdin, and Linux lets the script open that pipe through /proc.
 */
const anonymous = (count: number): Paths => {
  const hold = 'hold() { exec 5<&0; read -r pid _ </proc/self/stat; echo "/proc/$pid/fd/5" >&3; read -r _ <&4; }'
  return linesOfHelper(
    () => spawnHelper(`exec 3>&1 4<&0; ${hold}; :${" | hold".repeat(count)}`, [], STDIO),
    count,
    "OutOfResources"
  )
}

/** On Linux, opening a named pipe's `/dev/fd/N` waits for ever once its writer has gone. */
const named = (count: number): Paths =>
  Effect.gen(function* () {
    const dir = yield* privateDirectory
    const paths = Array.from({ length: count }, (_, index) => join(dir, String(index)))
    yield* linesOfHelper(() => spawnHelper('mkfifo "$@" && echo && read -r _', paths, STDIO), 1, "Unsupported")
    return paths
  })

/** libuv makes two: one for the event loop's signals, and one as a lock. */
const PIPES_PER_DONOR = 2

/**
 * Every Node process has pipes that libuv made for its signals. The donor is a Node process that empties the pipes that
 * it did not inherit, and prints their paths. At the end of its input, it dies without touching them again.
 */
const DONOR = `
const pipesOf = (pid) => new Map(fs.readdirSync("/proc/" + pid + "/fd").flatMap((fd) => {
  const path = "/proc/" + pid + "/fd/" + fd
  try { return [[fs.readlinkSync(path), path]] } catch { return [] }
}))
let said = ""
const inherited = pipesOf(process.argv[1])
for (const [name, path] of pipesOf(fs.readlinkSync("/proc/self"))) {
  if (!name.startsWith("pipe:") || inherited.has(name)) continue
  try { fs.readSync(fs.openSync(path, fs.constants.O_NONBLOCK), Buffer.alloc(4096)) } catch {}
  said += path + "\\n"
}
fs.writeSync(1, said)
if (said.split("\\n").length <= ${PIPES_PER_DONOR}) process.kill(process.pid, "SIGKILL")
try { fs.readSync(0, Buffer.alloc(1)) } finally { process.kill(process.pid, "SIGKILL") }`

const spawnDonor = (): ChildProcess => {
  checkRoomToSpawn(STDIO)
  const env = { LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH }
  const args = ["-e", DONOR, readlinkSync("/proc/self")]
  return spawn(process.execPath, args, { stdio: STDIO, cwd: "/", detached: true, env })
}

const donated = (count: number): Paths =>
  Effect.map(
    Effect.replicateEffect(
      linesOfHelper(spawnDonor, PIPES_PER_DONOR, "Unsupported"),
      Math.ceil(count / PIPES_PER_DONOR)
    ),
    (paths) => paths.flat().slice(0, count)
  )

const openPath = (path: string, flags: number): number => {
  // Holding both ends meanwhile keeps the open from waiting for the other one.
  const both = openSync(path, constants.O_RDWR | constants.O_NONBLOCK)
  try {
    return openSync(path, flags)
  } finally {
    closeSync(both)
  }
}

const openAll = (paths: ReadonlyArray<string>, isShared: boolean): Array<RealPipe> =>
  allOrNone((keep) => {
    // Bun and Deno cannot wrap a descriptor in a socket, and kqueue does not report the end of a named pipe.
    const hasEvents = isNode && process.platform === "linux"
    const endOf = (path: string, mode: Mode): PipeEnd => {
      const flags = mode === "read" ? constants.O_RDONLY : constants.O_WRONLY
      const fd = keep(openPath(path, flags))
      if (hasEvents && !isShared) return soleEnd(fd, () => fromPipe(fd, mode))
      const own = keep(openPath(path, flags | constants.O_NONBLOCK))
      return doubleEnd(fd, own, () => (hasEvents ? fromPipe(own, mode, true) : polled(own, fd)))
    }
    return paths.map((path) => ({ read: endOf(path, "read"), write: endOf(path, "write") }))
  })

const opening =
  (paths: (count: number) => Paths): PipeSource["make"] =>
  (count, isShared) =>
    Effect.flatMap(paths(count), (made) => Effect.try({ try: () => openAll(made, isShared), catch: cannotMake }))

const hasProc = (): boolean => process.platform === "linux" && existsSync("/proc/self/fd")

export const anonymousPipes: PipeSource = {
  isPossible: () => hasProc() && existsSync("/bin/sh"),
  make: opening(anonymous)
}

/** An executable with another name may be an application with Node built in, which would not run the donor's code. */
export const donatedPipes: PipeSource = {
  isPossible: () => hasProc() && isNode && /^node(js)?$/.test(basename(process.execPath)),
  make: opening(donated)
}

export const namedPipes: PipeSource = { isPossible: () => existsSync("/bin/sh"), make: opening(named) }
