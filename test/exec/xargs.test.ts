import { assert } from "@effect/vitest"
import { Effect, Redacted, Stream } from "effect"
import { $, Exec, NodeSpawner, Redirect, TestSpawner, Tools } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"

const test = rowsOn(NodeSpawner.layer)

const print = $`printf '%s\n'`
const texts = (outputs: ReadonlyArray<Exec.Output>) => outputs.map(({ stdout }) => stdout)
const paths = Array.from({ length: 6000 }, (_, n) => `a dir/é'${n}`)

test("items arrive whole and in order, in several batches", function* () {
  for (const items of [paths, Stream.fromIterable(paths), paths.values()]) {
    const outputs = yield* print.pipe(Exec.xargs(items, { concurrency: 3 }))
    assert.isAbove(outputs.length, 1)
    assert.strictEqual(texts(outputs).join(""), `${paths.join("\n")}\n`)
    assert.isBelow(outputs[0]?.stages[0]?.command.length ?? 0, 300)
  }
})

test("maxArgs bounds a batch, and no items run nothing", function* () {
  const outputs = yield* Exec.xargs($`echo`, [1, "", Redacted.make("hidden"), 4n, "e"], { maxArgs: 2 })
  assert.deepStrictEqual(texts(outputs), ["1 \n", "hidden 4\n", "e\n"])
  assert.notInclude(outputs[1]?.stages[0]?.command, "hidden")
  for (const none of [[], Stream.empty]) assert.deepStrictEqual(yield* Exec.xargs($`no-such-program`, none), [])
})

test("batches shrink to the room that the variables leave", function* () {
  const limit = Math.min(Number(yield* Exec.text($`getconf ARG_MAX`)), 6 * 1024 * 1024)
  const count = Math.floor((limit - 40_000) / 10_020)
  const env = Object.fromEntries(Array.from({ length: count }, (_, n) => [`V${1000 + n}`, "x".repeat(10_005)]))
  const items = paths.slice(0, 4000)
  const outputs = yield* print.pipe(Exec.cleanEnv, Exec.env(env), Exec.xargs(items))
  assert.isAbove(outputs.length, 1)
  assert.strictEqual(texts(outputs).join(""), `${items.join("\n")}\n`)
})

test("an item too long for any batch is named", function* () {
  const error = yield* refusal("TooLong", Exec.xargs($`true`, ["a", "x".repeat(2_200_000), "b"]))
  assert.include(error.message, "item 2 of Exec.xargs")
})

test("another command's TooLong, from the input, does not rerun a batch", function* () {
  const other = yield* refusal("TooLong", $`true ${"x".repeat(2_200_000)}`)
  let runs = 0
  const input = Stream.suspend(() => (runs++ < 9 ? Stream.fail(other) : Stream.empty))
  const error = yield* Effect.flip(Exec.shell`cat`.pipe(Exec.stdin(input), Exec.xargs(["a", "b"])))
  assert.deepStrictEqual([runs, error.message], [1, other.message])
})

test("a bad item is named, and its source is closed", function* () {
  const early = yield* refusal("InvalidArgument", Exec.xargs($`no-such-program`, ["a", "b\0"], { maxArgs: 1 }))
  assert.include(early.message, "item 2 holds a NUL")
  let isClosed = false
  function* items() {
    try {
      for (;;) yield* ["a", "b\0"]
    } finally {
      isClosed = true
    }
  }
  const once = Exec.xargs($`true`, items())
  assert.include((yield* refusal("InvalidArgument", once)).message, "item 2 holds a NUL")
  assert.isTrue(isClosed)
  assert.include((yield* refusal("InvalidArgument", once)).message, "read already")
})

test("a bad item ends the reading of a stream that never waits", function* () {
  const endless = Stream.repeatEffect(Effect.promise(async () => "\0"))
  assert.include((yield* refusal("InvalidArgument", Exec.xargs($`true`, endless))).message, "item 1 holds a NUL")
})

test("mistakes are refused", function* () {
  for (const mistake of [
    Exec.xargs(Tools.git as never, ["a"]),
    Exec.xargs($`true`, "abc" as never),
    Exec.xargs($`true`, [undefined as never]),
    Exec.xargs($`true`, Exec.lines($`true`) as never),
    Exec.xargs($`true`, [], { maxArgs: 0 }),
    Exec.xargs($`true`, [], { concurrency: 1.5 }),
    Exec.xargs(Exec.pipeTo($`true`, $`true`), []),
    Exec.xargs(Exec.stdout($`true`, Redirect.file("/no/such/file")), ["a"])
  ]) {
    yield* refusal("InvalidArgument", mistake)
  }
})

test("a failed batch or stream stops those that run", function* () {
  const script = Exec.shell`[ "$1" = fail ] && exit 3; exec sleep 60`
  const options = { maxArgs: 1, concurrency: 2 }
  assert.strictEqual((yield* failure("NonZeroExit", Exec.xargs(script, ["wait", "fail"], options))).code, 3)
  const broken = Stream.concat(Stream.make("wait"), Stream.fail("broke"))
  assert.strictEqual(yield* Effect.flip(Exec.xargs(script, broken, options)), "broke")
})

test("a stream is read only as fast as its batches run", function* () {
  let read = 0
  const endless = Stream.repeatEffect(Effect.sync(() => read++))
  yield* failure("NonZeroExit", Exec.xargs($`false`, endless, { maxArgs: 10, concurrency: 2 }))
  assert.isBelow(read, 100)
})

test("it works under a mock", function* () {
  const mock = TestSpawner.layer([TestSpawner.on("rm", ({ argv }) => ({ stdout: argv.join() }))])
  const outputs = yield* Effect.provide(Exec.xargs($`rm`, ["a", "b", "c"], { maxArgs: 2 }), mock)
  assert.deepStrictEqual(texts(outputs), ["rm,a,b", "rm,c"])
})
