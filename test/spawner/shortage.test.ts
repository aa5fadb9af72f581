import { assert, describe } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, NodeSpawner } from "effect-cmd"
import { rowsOn } from "../support/rows.js"
import { fixturePath, isAlive, killAtEnd, sh } from "../support/system.js"

const row = rowsOn(NodeSpawner.layer)
const same = assert.deepStrictEqual

describe.each(["layerNative", "layerPortable"])("at the descriptor limit, on %s", (layer) => {
  const reportOf = (name: string) => {
    const args = [fixturePath("at-the-limit.mjs"), "effect-cmd/NodeSpawner", layer, name]
    return Effect.map(Exec.text(sh('ulimit -n 512; exec "$@"', process.execPath, ...args)), JSON.parse)
  }

  row("the first use of an encoding is OutOfResources, and works later", function* () {
    same(yield* reportOf("encoding"), { short: "OutOfResources", later: "あ" })
  })

  row("a stage of lines needs no descriptor", function* () {
    same(yield* reportOf("lines"), "a")
  })

  row("a pipeline leaves no descriptor, however few are free", function* () {
    same(yield* reportOf("pipeline"), { outcomes: ["OutOfResources", "ok"], leaked: 0 })
  })

  row("a stop finds a descendant that has left the group", function* () {
    const pid = yield* reportOf("stray")
    yield* killAtEnd(pid)
    assert.isFalse(isAlive(pid))
  })
})
