import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { $, Exec, NodeSpawner } from "effect-cmd"
import { vi } from "vitest"
import { loadLibc } from "../../src/internal/spawner/native/libc.js"
import { rowsOn } from "../support/rows.js"
import { sh } from "../support/system.js"

const row = rowsOn(NodeSpawner.layerNative)
const same = assert.deepStrictEqual

row("where the kernel gives no pidfd, exits are collected on SIGCHLD", function* () {
  const libc = loadLibc()
  if (typeof libc === "string") return assert.fail(libc)
  // The guard starts with the first command, and outlives this test.
  yield* Exec.text($`true`)
  const listeners = process.listenerCount("SIGCHLD")
  yield* Effect.acquireRelease(
    Effect.sync(() => vi.spyOn(libc, "syscall").mockReturnValue(-1)),
    (spy) => Effect.sync(() => spy.mockRestore())
  )
  const codes = [0, 1, 2, 3, 4, 5, 6, 7]
  same(yield* Effect.forEach(codes, (code) => Exec.exitCode(sh(`exit ${code}`)), { concurrency: "unbounded" }), codes)
  yield* Effect.scoped(
    Effect.map(Exec.start($`sleep 1000`), () => same(process.listenerCount("SIGCHLD"), listeners + 1))
  )
  same(process.listenerCount("SIGCHLD"), listeners)
})
