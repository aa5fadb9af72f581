import { assert, describe, vi } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, NodeSpawner } from "effect-cmd"
import { rowsOn } from "../support/rows.js"
import { killAtEnd, sh, uniqueSleeper } from "../support/system.js"

/** As on a busy machine, the script loses the processor between its search for descendants and the signal. */
const delayTermination = Effect.acquireRelease(
  Effect.sync(() => {
    const kill = process.kill.bind(process)
    return vi.spyOn(process, "kill").mockImplementation((pid, signal) => {
      if (pid < 0 && signal === "SIGTERM") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300)
      return kill(pid, signal)
    })
  }),
  (spy) => Effect.sync(() => spy.mockRestore())
)

describe.each(["layerNative", "layerPortable"] as const)("%s", (layer) => {
  rowsOn(NodeSpawner[layer])("a stop also ends the children that leave the group just then", function* () {
    const { seconds, running } = uniqueSleeper()
    const child = yield* Exec.start(sh('while :; do setsid sleep "$1" & echo forked; sleep 0.05; done', seconds))
    yield* child.waitFor("forked")
    yield* delayTermination
    yield* child.stop
    const left = running()
    for (const line of left) yield* killAtEnd(Number.parseInt(line, 10))
    assert.deepStrictEqual(left, [])
  })
})
