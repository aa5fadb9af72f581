import { assert, describe, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { $, Exec } from "effect-cmd"
import { resolveWords } from "../../src/internal/plan/resolve/resolveWords.js"
import { toParts } from "../../src/internal/plan/words/parts.js"
import { refusal, untyped } from "./support.js"

const { flags } = Exec

describe("flags", () => {
  const rows: Array<[Exec.Args, string]> = [
    [[{ o: "page.html", silent: true }], "-o page.html --silent"],
    [[{ l: true, blockSize: "KB" }], "-l --block-size=KB"],
    [[{ _: "a.bed", k: ["1,1", "2,2n"] }], "-k 1,1 -k 2,2n a.bed"],
    [[{ l: true, a: true }, "dir", { l: false }], "-a dir"],
    [[{ C: "dir" }, "commit", { C: "HEAD" }], "-C dir commit -C HEAD"],
    [[flags({ wa: true, b: ["x", "y"] }, { prefix: "-", lists: "spread" })], "-wa -b x y"],
    [[flags({ SORT_ORDER: "name" }, { prefix: "", separator: "=", keys: "raw" })], "SORT_ORDER=name"],
    [[flags({ o: "p.html", color: "no" }, { separator: { short: "", long: "=" } })], "-op.html --color=no"],
    [[{ bare: false, depth: 0, name: "", offset: -5 }], "--depth=0 --name= --offset=-5"],
    [[flags({ name: "x", print: true }, { prefix: "-" })], "-name x -print"],
    [[{ a: null, b: undefined, c: [], d: true }], "-d"],
    [[{ dry_run: true, useHTTPProxy: true, ipv4Only: true, X: true }], "--dry-run --use-http-proxy --ipv4-only -X"],
    [[{ "-Xmx": "1g", "--no_Change": 1 }], "-Xmx 1g --no_Change=1"],
    [[{ dryRun: "a", v: true }, [], { "--dry-run": "b" }], "--dry-run=b -v"],
    [[{ n: 1, v: true }, { n: undefined }], "-v"],
    [[{ n: 1, v: true }, "word", { n: false, v: undefined }], "-n 1 -v word"],
    [[{ n: 1, _: "word" }, { n: 2 }], "-n 1 word -n 2"],
    [[{ v: false }, "word", { v: true }], "word -v"],
    [[{ v: true }, "word", { v: () => false, q: () => true, n: () => 3 }], "word -q -n 3"],
    [[flags({ tags: ["a", "b"] }, { lists: { join: "," } })], "--tags=a,b"],
    [[flags({ files: ["a", "b"], name: "c" }, { lists: "spread" })], "--files a b --name=c"],
    [[flags({ a: 1, bb: 2 }, { prefix: { short: "+", long: "/" }, separator: ":" })], "+a:1 /bb:2"],
    [[flags({ name: "x" }, { separator: " " })], "--name x"],
    [[flags({ o: "" }, { separator: "" }), "file"], "-o '' file"]
  ]
  for (const [args, expected] of rows) {
    it(`give ${expected}`, () => assert.strictEqual(Exec.show(Exec.make("x", ...args)), `x ${expected}`))
  }

  it("take the command's style, except where an object sets its own", () => {
    const exec = Exec.make("x", { aa: 1 }, flags({ bb: 2 }, { separator: ":", prefix: undefined }))
    assert.strictEqual(Exec.show(Exec.flagStyle(exec, { prefix: "-" })), "x -aa 1 -bb:2")
  })

  it("ask for a path only for substitutions that survive merging", () => {
    const parts = toParts([{ log: Exec.readFrom($`a`) }, { log: Exec.writeTo($`b`) }])
    let paths = 0
    const { words } = resolveWords(parts, { style: undefined, substitute: (s) => `${s.direction}${++paths}` })
    assert.deepStrictEqual(words, ["--log=write1"])
  })

  const refused: Array<[Exec.Exec, string]> = [
    [Exec.make("true", untyped({ a: { b: 1 } })), 'flag "a" of argument 1 is a nested object'],
    [Exec.make("true", untyped({ a: [["b"]] })), "is an array"],
    [Exec.make("true", { _: true }), '"_" of argument 1 is true'],
    [Exec.make("true", { "": 1 }), "rename it"],
    [Exec.make("true", flags(untyped<Exec.Flags>("a"))), "takes a plain object"],
    [Exec.make("true", flags({}, untyped({ lists: "comma" }))), "lists must be"],
    [Exec.flagStyle($`true`, untyped({ prefix: { short: "-" } })), "prefix must be"],
    [Exec.flagStyle($`true`, untyped({ sep: "=" })), 'has no "sep"']
  ]
  for (const [exec, expected] of refused) {
    it.live(`are refused: ${expected}`, () => Effect.map(refusal(exec), (message) => assert.include(message, expected)))
  }
})
