import { FileSystem } from "@effect/platform"
import { assert } from "@effect/vitest"
import { Deferred, Effect, Fiber } from "effect"
import { Exec, Shell } from "effect-cmd"
import { sh } from "../support/system.js"
import { snapshot } from "./filesSupport.js"
import { inShell, kindOfFailure } from "./support.js"

const tree = `mkdir -p d/sub empty old/d/sub clash/d/f; echo new >f; echo inner >d/f; echo deep >d/sub/.g; chmod 751 f
  echo 'a longer secret' >secret; chmod 600 secret; ln secret hard; echo old >old/d/f; echo stays >old/d/sub/h
  ln -s ../f d/up; ln -s f lf; ln -s d ld; ln -s secret ls; ln -s nowhere dangling; ln -s elsewhere old/d/up`

type Case = readonly [words: ReadonlyArray<string>, call: Shell.InShell<void>]

/** Makes each call in one tree and runs its program in a twin, and compares all the twins at once. */
const agree = (cases: ReadonlyArray<Case>) =>
  Effect.gen(function* () {
    yield* sh(
      `mkdir seed ours; (cd seed; ${tree}); for i in $(seq 0 ${cases.length}); do cp -a seed ours/$i; done; cp -a ours theirs`
    )
    for (const [i, [[program = "", ...args], call]] of cases.entries()) {
      const expected = yield* Exec.succeeds(Exec.cwd(Exec.make(program, args), `theirs/${i}`))
      assert.strictEqual(yield* Effect.isSuccess(Shell.within(call, `ours/${i}`)), expected, args.join(" "))
    }
    assert.deepStrictEqual(yield* snapshot("ours"), yield* snapshot("theirs"))
  })

inShell("copy agrees with cp -RP", function* () {
  const pairs = `f new,f empty,f empty/,f new/,f secret,f ls,f ld,f f,f lf,lf f,secret hard,f dangling,f no/such,missing new,
    d new,d new/,d/ empty,d/. empty,d old,d f,d no/such,d .,ld new,ld/ new,lf secret,lf ls,dangling new,d/f clash/d,f /dev/null`
  const cases = pairs.split(",").map((pair) => pair.trim().split(" "))
  yield* agree(cases.map(([from = "", to = ""]) => [["cp", "-RP", from, to], Shell.copy(from, to)]))
})

inShell("remove agrees with rm -rf", function* () {
  const paths = "f d d/ empty lf ld dangling dangling/ missing no/such f/x f/ ld/sub d/../d . .. ./ d/. d/sub/.. d/../"
  yield* agree(paths.split(" ").map((path) => [["rm", "-rf", path], Shell.remove(path)]))
})

inShell("a refused copy or removal changes nothing", function* (dir) {
  yield* sh(`${tree}; mkfifo pipe`)
  const before = yield* snapshot(dir)
  const refused = [
    Shell.copy("d", "d/sub"),
    Shell.copy("d", "clash"),
    Shell.copy("pipe", "new"),
    Shell.copy("f", "pipe")
  ]
  for (const call of [...refused, Shell.remove("ld/")]) assert.strictEqual(yield* kindOfFailure(call), "SystemError")
  for (const call of [
    Shell.remove(""),
    Shell.remove("a\0"),
    Shell.copy("", "d"),
    Shell.copy("f", undefined as never)
  ]) {
    assert.strictEqual(yield* kindOfFailure(call), "BadArgument")
  }
  assert.deepStrictEqual(yield* snapshot(dir), before)
})

inShell("a large file is written over whole", function* () {
  yield* sh("seq 200000 >big; echo old >old")
  yield* Shell.copy("big", "old")
  assert.isTrue(yield* Shell.compare("big", "old"))
})

inShell("a file whose size is untrue is read to its end", function* () {
  yield* sh("touch empty")
  for (const source of yield* Shell.glob(["empty", "/proc/version", "/sys/class/net/lo/mtu"])) {
    yield* Shell.copy(source, "copy")
    assert.strictEqual(yield* Exec.text(Exec.make("cat", "copy")), yield* Exec.text(Exec.make("cat", source)))
  }
})

inShell("an interrupted copy leaves an old file as it was, or whole if it has two names", function* () {
  yield* sh("yes | head -c 5000000 >big; echo old >one; chmod 640 one; echo old >two; ln two twin")
  const { fs } = (yield* Shell.Shell).platform
  for (const target of ["one", "two"]) {
    const writing = yield* Deferred.make<void>()
    const open: typeof fs.open = (path, options) =>
      Effect.tap(fs.open(path, options), () =>
        options?.flag?.startsWith("w") ? Deferred.succeed(writing, undefined) : Effect.void
      )
    const copy = Effect.provideService(Shell.copy("big", target), FileSystem.FileSystem, { ...fs, open })
    const fiber = yield* Effect.fork(copy)
    yield* Deferred.await(writing)
    yield* Fiber.interrupt(fiber)
  }
  assert.deepStrictEqual(yield* Shell.entries("one"), ["old"])
  assert.isTrue(yield* Shell.compare("big", "twin"))
  assert.deepStrictEqual(yield* Shell.entries("."), ["big", "one", "twin", "two"])
  yield* Shell.copy("big", "one")
  assert.strictEqual((yield* Shell.stat("one")).mode & 0o777, 0o640)
})

inShell("a mock gets the calls, but never a removal of the root", function* (dir) {
  const calls: Array<string> = []
  const note = (call: string) => Effect.sync(() => void calls.push(call))
  const mock = FileSystem.makeNoop({ remove: (path) => note(`rm ${path}`), copy: (a, b) => note(`cp ${a} ${b}`) })
  const mocked = Effect.provideService(FileSystem.FileSystem, mock)
  for (const root of ["/", "//", "/.", "/no-such/.."]) {
    assert.include((yield* Effect.flip(mocked(Shell.remove(root)))).message, "it is the root")
  }
  yield* mocked(Effect.all([Shell.remove("a"), Shell.copy("a", "b")]))
  assert.deepStrictEqual(calls, [`rm ${dir}/a`, `cp ${dir}/a ${dir}/b`])
})
