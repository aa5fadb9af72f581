import { assert, describe } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, NodeSpawner } from "effect-cmd"
import { rowsOn } from "../support/rows.js"
import { fixturePath, isAlive, killAtEnd, sh } from "../support/system.js"

const row = rowsOn(NodeSpawner.layer)
const same = assert.deepStrictEqual

const reportOn = (from: string, layer: string, name: string) => {
  const args = [fixturePath("at-the-limit.mjs"), from, layer, name]
  return Effect.map(Exec.text(sh('ulimit -n 512; exec "$@"', process.execPath, ...args)), JSON.parse)
}

describe.each([
  ["native", "./node-layers.mjs", "layerNative"],
  ["portable", "./node-layers.mjs", "layerPortable"],
  ["platform", "./platform-layer.mjs", "layer"]
])("however few descriptors are free, on %s", (_, from, layer) => {
  const cases = { single: "a command", crowd: "a crowd of commands with a directory", pipeline: "a pipeline" }
  for (const [name, what] of Object.entries(cases)) {
    row(`${what} leaves none open`, function* () {
      same(yield* reportOn(from, layer, name), { outcomes: ["OutOfResources", "ok"], leaked: 0 })
    })
  }
})

describe.each(["layerNative", "layerPortable"])("at the descriptor limit, on %s", (layer) => {
  const reportOf = (name: string) => reportOn("./node-layers.mjs", layer, name)

  row("the first use of an encoding is OutOfResources, and works later", function* () {
    same(yield* reportOf("encoding"), { short: "OutOfResources", later: "あ" })
  })

  row("a stage of lines needs no descriptor", function* () {
    same(yield* reportOf("lines"), "a")
  })

  row("a stop finds a descendant that has left the group", function* () {
    const pid = yield* reportOf("stray")
    yield* killAtEnd(pid)
    assert.isFalse(isAlive(pid))
  })
})
