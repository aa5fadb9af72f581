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

  test("fn can require, and fails if it awaits what can never happen", function* () {
    same(yield* Exec.text(Tools.fn(() => require("node:path").posix.join("a", "b"))), '"a/b"')
    const stuck = Tools.fn(() => new Promise(() => {}))
    same(yield* Exec.exitCode(stuck), 13)
  })

  test("node runs a script of any name from another directory", function* () {
    const dir = yield* dirWith("test", "console.log(process.argv.slice(2).join())")
    same(yield* Tools.node("test", "--version").pipe(Exec.cwd(dir), Exec.text), "--version")
  })

  test("what fn throws is a failure", function* () {
    const exec = Tools.fn(() => {
      throw new Error("broken")
    })
    assert.match((yield* failure("NonZeroExit", exec)).stderr, /broken/)
  })
}
