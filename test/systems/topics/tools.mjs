import assert from "node:assert/strict"
import { join } from "node:path"
import { Schema } from "effect"
import { Exec, Tools } from "effect-cmd"
import { dirWith, failure, same } from "../support.mjs"

export default ({ test }) => {
  test("node runs a script with its arguments", function* () {
    const dir = yield* dirWith("s.mjs", "console.log(process.argv.slice(2).join())")
    same(yield* Exec.text(Tools.node(join(dir, "s.mjs"), "a b", "--c")), "a b,--c")
  })

  test("fn gets its arguments and stdin, can import, and gives its result", function* () {
    const exec = Tools.fn(async (prefix) => {
      const { text } = await import("node:stream/consumers")
      return prefix + (await text(process.stdin))
    }, '"é" ')
    same(yield* exec.pipe(Exec.stdin("in"), Exec.json(Schema.String)), '"é" in')
  })

  test("what fn throws is a failure", function* () {
    const exec = Tools.fn(() => {
      throw new Error("broken")
    })
    assert.match((yield* failure("NonZeroExit", exec)).stderr, /broken/)
  })
}
