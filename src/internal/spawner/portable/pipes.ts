import { closeSync, constants, existsSync, mkdtempSync, openSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { setImmediate } from "node:timers"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Failure, failureOf } from "../failure.js"
import type { Engine, PipeFds } from "../local/engine.js"
import { allOrNone } from "../local/opening.js"
import { spawnHelper, whenStarted } from "../local/system.js"

// Node's own "pipes" are socket pairs: no SIGPIPE, and no /dev/fd/N. It cannot call pipe(2), so a helper does.

type Paths = Effect.Effect<ReadonlyArray<string>, Failure, Scope.Scope>

const cannotMake = (error: unknown): Failure => failureOf("Unknown", "cannot make a pipe", error)

/** Starts a helper, and gives its first `count` lines. Closing the scope ends its input and waits for it. */
const linesOfHelper = (script: string, args: ReadonlyArray<string>, count: number): Paths =>
  Effect.gen(function* () {
    const start = async () => {
      const helper = await whenStarted(spawnHelper(script, args, ["pipe", "pipe", "ignore"]))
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
    return yield* Effect.fail(new Failure("OutOfResources", "cannot make a pipe: /bin/sh failed to"))
  })

/** Each stage of a shell's pipeline holds a pipe as its stdin, and Linux lets this program open that too. */
const anonymous = (count: number): Paths => {
  const hold = 'hold() { exec 5<&0; read -r pid _ </proc/self/stat; echo "/proc/$pid/fd/5" >&3; read -r _ <&4; }'
  return linesOfHelper(`exec 3>&1 4<&0; ${hold}; :${" | hold".repeat(count)}`, [], count)
}

/** On Linux only second best: opening a named pipe's `/dev/fd/N` waits for ever once its writer has gone. */
export const named = (count: number): Paths =>
  Effect.gen(function* () {
    const dir = yield* Effect.acquireRelease(
      Effect.try({ try: () => mkdtempSync(join(tmpdir(), "effect-cmd-")), catch: cannotMake }),
      (dir) => Effect.sync(() => rmSync(dir, { recursive: true, force: true }))
    )
    const paths = Array.from({ length: count }, (_, index) => join(dir, String(index)))
    yield* linesOfHelper('mkfifo "$@" && echo && read -r _', paths, 1)
    return paths
  })

const openEnd = (path: string, flags: number): number => {
  // Holding both ends meanwhile keeps the open from waiting for the other one.
  const both = openSync(path, constants.O_RDWR | constants.O_NONBLOCK)
  try {
    return openSync(path, flags)
  } finally {
    closeSync(both)
  }
}

const openAll = (paths: ReadonlyArray<string>): Array<PipeFds> =>
  allOrNone((keep) =>
    paths.map((path) => ({
      read: keep(openEnd(path, constants.O_RDONLY)),
      write: keep(openEnd(path, constants.O_WRONLY))
    }))
  )

export const realPipes: Engine["pipes"] = (count, copies) =>
  Effect.suspend(() => (process.platform === "linux" && existsSync("/proc/self/fd") ? anonymous : named)(count)).pipe(
    Effect.tryMap({ try: (paths) => openAll(paths.flatMap((path) => Array(copies).fill(path))), catch: cannotMake }),
    Effect.scoped
  )
