import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { PassThrough } from "node:stream"
import { assert, describe, it } from "@effect/vitest"
import { Effect, Equal, Hash, HashSet, Option, Redacted, Stream } from "effect"
import { $, Defaults, Exec, NodeSpawner, Program, Redirect } from "effect-cmd"
import { visibleFrom } from "../../src/internal/text/ansi.js"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { sh } from "../support/system.js"

const test = rowsOn(NodeSpawner.layer)
const same = assert.deepStrictEqual

describe("the flag style replace", () => {
  const replace = Exec.flagStyle({ replace: true })
  const echo = Program.configure(Program.make("echo", { depth: 1, k: ["a", "b"] }, "sub"), replace)

  test("a later flag takes the place of a baked one, and false removes it", function* () {
    same(yield* Exec.text(echo("x", { depth: 2 })), "--depth=2 -k a -k b sub x")
    same(yield* Exec.text(echo({ k: false }, "x", { depth: () => 3 })), "--depth=3 sub x")
    same(yield* Exec.text(echo({ depth: undefined, k: () => null })), "--depth=1 -k a -k b sub")
    same(
      yield* Exec.text(echo("--depth=7", Exec.words(Exec.make("y", { k: 1 })), { k: [] })),
      "--depth=1 sub --depth=7 y -k 1"
    )
  })

  test("one object can replace, and the style is checked", function* () {
    same(
      yield* Exec.text(Exec.make("echo", { a: 1 }, "x", { a: 2 }, "y", Exec.flags({ a: 3 }, { replace: true }))),
      "-a 3 x y"
    )
    yield* refusal("InvalidArgument", Exec.flagStyle($`true`, { replace: 1 as never }))
  })

  test("it reaches the args of a configuration file", function* () {
    const dir = mkdtempSync(join(tmpdir(), "replace-"))
    yield* Effect.addFinalizer(() => Effect.sync(() => rmSync(dir, { recursive: true })))
    writeFileSync(join(dir, "c.ini"), "[echo]\nargs = --color=auto --colors -j 4 -v -- -v\n")
    const run = (flags: Exec.Flags) =>
      Effect.provide(
        Exec.text(replace(Exec.make("echo", "x", flags))),
        Defaults.layerConfig({ files: [join(dir, "c.ini")] })
      )
    same(yield* run({ color: "never", j: 8 }), "--color=never --colors -j 8 -v -- -v x")
    same(yield* run({ color: false, v: false }), "--colors -j 4 -- -v x")
    assert.include((yield* refusal("InvalidArgument", run({ j: false }))).message, "cannot remove -j")
  })
})

describe("a fatal encoding", () => {
  const strict = (script: string, label = "utf8") => Exec.encoding(sh(script), label, { fatal: true })
  const bad = "printf 'ok\\nb\\377d\\n'"

  test("fails each runner of text, and no runner of bytes", function* () {
    const exec = strict(bad)
    const runs: Array<Exec.Runs<unknown, never, never>> = [
      exec,
      Exec.text(exec),
      Exec.lines(exec),
      Stream.runDrain(Exec.streamText(exec)),
      Exec.throughLines(exec, (lines) => lines)
    ]
    for (const run of runs) same((yield* refusal("Unknown", run)).invalidText, { stream: "stdout", encoding: "utf-8" })
    same((yield* Exec.bytes(exec)).length, 7)
    yield* Stream.runDrain(Exec.stream(exec))
    same(yield* Exec.text(Exec.encoding(exec, "utf8")), "ok\nb\ufffdd")
    same(yield* Exec.text(strict(`${bad} >&2; printf '\\357\\277\\275'`)), "\ufffd")
    yield* failure("NonZeroExit", Exec.text(strict(`${bad}; exit 3`)))
    assert.include((yield* refusal("Unknown", strict("printf '\\223'", "sjis"))).message, "not valid shift_jis")
    same(yield* Exec.text(Exec.maxOutput(strict("printf ééé"), 3, { overflow: "truncate" })), "\ufffdé")
  })

  test("a stream gives the lines before the invalid bytes, then stops the process", function* () {
    for (const script of [`${bad}; exec sleep 600`, "printf 'ok\\nb\\303'"]) {
      const seen: Array<string> = []
      yield* refusal(
        "Unknown",
        Stream.runForEach(Exec.streamLines(strict(script)), (line) => Effect.sync(() => seen.push(line)))
      )
      same(seen, ["ok"])
    }
  })

  test("a Process reads a split character, and fails at an invalid one", function* () {
    const child = yield* Exec.start(Exec.stdin(strict("cat"), Redirect.pipe))
    yield* child.write(Uint8Array.of(0x61, 0xc3))
    same(yield* child.read(), Option.some("a"))
    yield* child.write(Uint8Array.of(0xa9, 0xff))
    same(yield* child.read(), Option.some("é"))
    yield* refusal("Unknown", child.read())
    yield* refusal("Unknown", Stream.runDrain(child.lines))
    yield* child.closeStdin
    yield* refusal("Unknown", child.wait)
  })
})

describe("waitFor with stripAnsi", () => {
  test("matches through a split sequence, and shares its place with a plain waitFor", function* () {
    const child = yield* Exec.start(Exec.stdin($`cat`, Redirect.pipe))
    yield* child.write("port \x1b[3")
    same((yield* child.waitFor(/port.*/, { stripAnsi: true }))[0], "port ")
    yield* child.write("2m80\x1b[1m80\x1b[0m, 1\x1b[4m2!")
    same((yield* child.waitFor(/(\d+),/, { stripAnsi: true }))[1], "8080")
    same((yield* child.waitFor(/.*!/))[0], " 1\x1b[4m2!")
    yield* refusal("InvalidArgument", child.waitFor("x", { stripAnsi: "yes" as never }))
    yield* refusal("InvalidArgument", child.waitFor(undefined as never))
  })

  it("shows no part of a sequence, wherever a chunk ends", () => {
    const text = "a\x1b[38;5;1mb\x1b]8;;file:///x\x1b\\c\x1b]0;title\x07d\x1b(Be\x9b1mf"
    for (let end = 0; end <= text.length; end++) assert("abcdef".startsWith(visibleFrom(text.slice(0, end), 0).text))
    same(visibleFrom(text, 3).text, "bcdef")
  })
})

test("a variable may be a number", function* () {
  same(
    yield* Exec.text(Exec.env(sh('echo "$A $B $C $D"'), { A: 0, B: 1e21, C: -1.5, D: 7n })),
    `0 1${"0".repeat(21)} -1.5 7`
  )
})

test("a refused code of 0 says which codes were wanted", function* () {
  const message = (codes: Parameters<typeof Exec.okCodes>[1]) =>
    Effect.map(failure("NonZeroExit", Exec.okCodes($`true`, codes)), (error) => error.message)
  assert.match(yield* message([3, 1, 2]), /exited with code 0 .*accepts only 1, 2 or 3$/)
  assert.match(yield* message([1]), /accepts only 1$/)
  assert.match(yield* message([]), /accepts no code$/)
  assert.match(yield* message((code) => code > 0), /predicate of `Exec.okCodes` refused/)
})

it("commands that are built alike are equal, and no others", () => {
  const lazy = () => assert.fail("it was called")
  const keep = <A>(stream: A) => stream
  const effect = Effect.succeed("a")
  const [input, alike] = [Stream.make("a"), Stream.make("a")]
  const [one, other] = [new PassThrough(), new PassThrough()]
  const builders: Array<() => Exec.Exec> = [
    () => $`a b`,
    () => $`a c`,
    () => $`a ${{ n: 1 }}`,
    () => $`a ${lazy}`,
    () => $`a ${Redacted.make("x")}`,
    () => $`a ${Redacted.make("y")}`,
    () => $`a ${Exec.readFrom($`b`)}`,
    () => Exec.shell`a ${"b"} $((${1} + 1))`,
    () => Exec.env($`a b`, { A: undefined }),
    () => Exec.env($`a b`, { B: undefined }),
    () => Exec.timeout($`a b`, 1000),
    () => Exec.timeout($`a b`, 2000),
    () => Exec.okCodes($`a b`, [1]),
    () => Exec.stdin($`a b`, Uint8Array.of(1)),
    () => Exec.stdin($`a b`, Uint8Array.of(2)),
    () => Exec.stdin($`a b`, input),
    () => Exec.stdin($`a b`, alike),
    () => Exec.stdin($`a b`, effect),
    () => Exec.stdout($`a b`, Redirect.file("f")),
    () => Exec.stdin($`a b`, one),
    () => Exec.stdin($`a b`, other),
    () => Exec.stdout($`a b`, one),
    () => Exec.through($`a`, keep),
    () => Exec.pipeTo($`a`, $`b`),
    () => Exec.concat($`a`, $`b`)
  ]
  for (const a of builders) {
    for (const b of builders) same(Equal.equals(a(), b()), a === b, `${a} and ${b}`)
    same(Hash.hash(a()), Hash.hash(a()))
  }
  same(HashSet.size(HashSet.make($`a b ${lazy}`, Exec.make("a", "b", lazy), Exec.args($`a b`, lazy))), 1)
  assert.isFalse(Equal.equals($`a`, Effect.void))
})

// Effect 4 compares any two objects by their public fields, and these keep what tells them apart in private.
it("nor are other values of the library equal when they differ", () => {
  const makers: Array<(word: string) => unknown> = [
    (word) => Exec.readFrom($`${word}`),
    (word) => Exec.words($`${word}`),
    (word) => Exec.flags({ word }),
    (word) => Program.make(word),
    (word) => Redirect.file(word),
    (word) => [$`a ${Redacted.make(word)}`]
  ]
  for (const make of makers) assert.isFalse(Equal.equals(make("a"), make("b")), String(make))
})
