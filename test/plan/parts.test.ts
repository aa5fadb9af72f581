import { inspect } from "node:util"
import { assert, describe, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import { $, Exec, NodeSpawner } from "effect-cmd"
import { refusal, text, untyped } from "./support.js"

const printf = (...args: Exec.Args) => Exec.make("printf", "[%s]", ...args)

describe("an argument", () => {
  const rows: Array<[string, Exec.Arg, string]> = [
    ["strings, empty ones too", ["a", "", "b c"], "[a][][b c]"],
    ["numbers", [0, -0, -1.5, 10n ** 22n], "[0][0][-1.5][10000000000000000000000]"],
    ["numbers, with no exponent", [1.5e21, -1.25e-7], "[1500000000000000000000][-0.000000125]"],
    ["URLs", [new URL("file:///a%20b"), new URL("https://example.com/a b")], "[/a b][https://example.com/a%20b]"],
    ["a Redacted", Redacted.make("hunter2"), "[hunter2]"],
    ["functions", [() => "a b", () => 1], "[a b][1]"],
    ["arrays", ["a", [], [["b"], "c"]], "[a][b][c]"],
    ["an object with no prototype", Object.assign(Object.create(null), { all: true }), "[--all]"],
    ["another command's words", Exec.words($`ifconfig 'eth 0'`), "[ifconfig][eth 0]"]
  ]
  for (const [name, arg, expected] of rows) {
    it.live(`may be ${name}`, () => Effect.map(text(printf(arg)), (seen) => assert.strictEqual(seen, expected)))
  }

  it.live("that is a function is called once for each run", () =>
    Effect.gen(function* () {
      let calls = 0
      const run = text(printf(() => ++calls))
      assert.strictEqual(calls, 0)
      assert.deepStrictEqual([yield* run, yield* run], ["[1]", "[2]"])
    })
  )

  it("is copied when the command is built", () => {
    const list = ["a"]
    const flags = { k: ["1"] }
    const exec = Exec.make("x", list, flags)
    list.push("b")
    flags.k.push("2")
    assert.deepStrictEqual(Exec.argv(exec), ["x", "a", "-k", "1"])
  })

  it("that is Redacted is masked, also within another command's words", () => {
    const words = Exec.words($`login --token=${Redacted.make("hunter2")}`)
    assert.deepStrictEqual(Exec.argv($`sudo ${words}`), ["sudo", "login", "--token=<redacted>"])
    assert.notInclude(inspect(words, { depth: null }), "hunter2")
  })
})

describe("a bad argument is named, with what to write instead", () => {
  const cyclic: Array<unknown> = []
  cyclic.push(cyclic)
  const wiped = Redacted.make("gone")
  Redacted.unsafeWipe(wiped)
  const fail = () => {
    throw new Error("boom")
  }
  const rows: Array<[unknown, string]> = [
    [undefined, "argument 2 is undefined; write []"],
    [null, "argument 2 is null"],
    [true, "for a flag"],
    [Number.NaN, "finite"],
    [["a", undefined], "item 2 of argument 2 is undefined"],
    [new Array(1), "item 1 of argument 2 is undefined"],
    ["a\0b", "NUL"],
    ["a\ud800", "surrogate"],
    [new URL("file://host/a"), "no local path"],
    [$`date`, "Exec.text"],
    [Effect.succeed("a"), "an Effect"],
    [Promise.resolve("a"), "a Promise"],
    [new Date(0), "instance of Date"],
    [Symbol("a"), "a symbol"],
    [cyclic, "contains itself"],
    [Object.defineProperty({}, "a", { enumerable: true, get: fail }), "threw when it was read"],
    [fail, "threw: boom"],
    [() => true, "the result of argument 2 is true"],
    [wiped, "wiped"],
    [Redacted.make(1), "holds no string"],
    [Exec.words(Exec.pipeTo($`a`, $`b`)), "pipeline"],
    [Exec.words(Exec.cwd($`a`, "/")), "would lose the command's options (cwd)"],
    [Exec.words($`a | b`), "Exec.pipeTo"],
    [Exec.readFrom(untyped("date")), "takes an Exec"]
  ]
  for (const [value, expected] of rows) {
    it.live(expected, () => Effect.map(refusal(printf(untyped(value))), (message) => assert.include(message, expected)))
  }

  it.live("an Output", () =>
    Effect.gen(function* () {
      const output = yield* Effect.provide($`true`, NodeSpawner.layer)
      assert.include(yield* refusal(printf(untyped(output))), "an Output; pass its stdout")
    })
  )

  it.live("without showing a secret", () =>
    Effect.gen(function* () {
      const leak = () => {
        throw new Error("bad token hunter2")
      }
      assert.notInclude(yield* refusal(printf(Redacted.make("hunter2\0"))), "hunter2")
      assert.notInclude(yield* refusal(printf(leak, Redacted.make("hunter2"))), "hunter2")
    })
  )
})

describe("building", () => {
  it.live("never splits the program's name", () =>
    Effect.gen(function* () {
      const error = yield* Effect.flip(text(Exec.make("echo hello")))
      assert.strictEqual(error._tag, "CommandNotFound")
      assert.include(error.message, "space")
    })
  )

  it("Exec.args appends, and its flags merge with those before", () => {
    const base = Exec.make("ls", { l: true, w: 1 })
    assert.strictEqual(Exec.show(Exec.args(base, { w: 2 }).pipe(Exec.args(["a", "b"]))), "ls -l -w 2 a b")
    assert.strictEqual(Exec.show(base), "ls -l -w 1")
  })

  it.live("Exec.args refuses a pipeline", () =>
    Effect.map(refusal(Exec.args(Exec.pipeTo($`true`, $`cat`), "a")), (message) => assert.include(message, "Exec.args"))
  )

  it("Exec.prefix wraps each program, the later wrapper outermost", () => {
    const exec = Exec.pipeTo($`a`, $`b`).pipe(Exec.prefix(["nice", { n: 5 }]), Exec.prefix($`env`))
    assert.strictEqual(Exec.show(exec), "env nice -n 5 a | env nice -n 5 b")
  })

  it("Exec.words keeps its command's prefix and style, and its flags to itself", () => {
    const inner = Exec.make("find", { print: true }).pipe(Exec.flagStyle({ prefix: "-" }), Exec.prefix(["nice"]))
    assert.strictEqual(Exec.show($`sudo ${Exec.words(inner)} ${{ "-print": false }}`), "sudo nice find -print")
  })
})
