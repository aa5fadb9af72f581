import { assert } from "@effect/vitest"
import { Effect, Fiber, Option, Stream, TestClock } from "effect"
import { $, Exec, Redirect, TestSpawner } from "effect-cmd"
import { failure } from "../support/failure.js"
import { mocked } from "./mocked.js"

const { on, hang, calls } = TestSpawner
const same = assert.deepStrictEqual
const endless = Stream.repeatValue("y\n".repeat(30_000))
const rules = [
  on("echo", ({ argv }) => ({ stdout: `${argv[1]}\n` })),
  on("cat", ({ stdin }) => ({ stdout: stdin })),
  on("head", ({ stdin }) => ({ stdout: stdin.pipe(Stream.decodeText(), Stream.splitLines, Stream.take(1)) })),
  on("yes", { stdout: endless }),
  on("false", { code: 1 }),
  on("true"),
  on("server", { ...hang, stdout: "port 80\n" }),
  on("ticks", { stdout: Stream.make("a\n", "b\n").pipe(Stream.tap(() => Effect.sleep("1 hour"))) })
]

mocked("a pipeline has each stage's status", rules, function* () {
  yield* failure("NonZeroExit", Exec.pipeTo($`false`, $`cat`))
  const { stages } = yield* Exec.unchecked(Exec.pipeline($`echo a`, $`false`, $`true`))
  same(
    stages.map(({ code }) => code),
    [0, 1, 0]
  )
  same(yield* Exec.lines(Exec.pipeTo(Exec.concat($`echo a`, $`echo b`), $`cat`)), ["a", "b"])
})

const room = Buffer.alloc(2)
const refilled = Stream.flatMap(Stream.make("a", "b", "c"), (letter) => Stream.sync(() => room.fill(letter)))

mocked("an input or a reply may fill one buffer again", [on("abc", { stdout: refilled }), ...rules], function* () {
  same(yield* Exec.text(Exec.stdin($`cat`, refilled)), "aabbcc")
  same(yield* Exec.text($`abc`), "aabbcc")
})

mocked("an endless stage gets SIGPIPE", rules, function* () {
  same(yield* Exec.text(Exec.pipeTo($`yes`, $`head`)), "y")
  same((yield* calls)[0]?.signals, ["SIGPIPE"])
  same((yield* Exec.pipeTo($`yes`, $`true`)).code, 0)
})

mocked("a stream that is left early stops the program", rules, function* () {
  same(yield* Stream.runHead(Exec.streamLines($`yes`)), Option.some("y"))
  assert.isNotEmpty((yield* calls)[0]?.signals)
})

mocked("a streamed output follows the clock", rules, function* () {
  const start = yield* TestClock.currentTimeMillis
  const timed = Stream.mapEffect(Exec.streamLines($`ticks`), (line) =>
    Effect.map(TestClock.currentTimeMillis, (millis) => [line, (millis - start) / 3_600_000])
  )
  const running = yield* Effect.fork(Stream.runCollect(timed))
  yield* TestClock.adjust("2 hours")
  same(
    [...(yield* Fiber.join(running))],
    [
      ["a", 1],
      ["b", 2]
    ]
  )
})

mocked("a Process can be waited for, signalled and stopped", rules, function* () {
  const server = yield* Exec.start($`server`)
  same((yield* server.waitFor(/port (\d+)\n/))[1], "80")
  yield* server.signal("SIGWINCH")
  assert.isTrue(yield* server.isRunning)
  yield* server.stop
  assert.isFalse(yield* server.isRunning)
  yield* server.signal("SIGHUP")
  same((yield* calls)[0]?.signals, ["SIGWINCH", "SIGTERM"])
})

mocked("a plain reply has ended once it has started", rules, function* () {
  const echo = yield* Exec.start($`echo a`)
  yield* echo.signal("SIGHUP")
  same([(yield* echo.wait).stdout, (yield* calls)[0]?.signals], ["a\n", []])
})

const [long, longer] = ["o".repeat(100_000), "e".repeat(200_000)]

mocked(
  "fixed outputs that overfill one pipe keep their order",
  [on("a", { stdout: long, stderr: longer })],
  function* () {
    assert.isTrue((yield* Exec.text(Exec.stderr($`a`, Redirect.fd(1)))) === long + longer)
  }
)

mocked("a signal that ends nothing is followed by SIGKILL", rules, function* () {
  const server = yield* Exec.start($`server`.pipe(Exec.killSignal("SIGWINCH"), Exec.forceKillAfter(1)))
  yield* server.stop
  same((yield* calls)[0]?.signals, ["SIGWINCH", "SIGKILL"])
})

mocked("a Process holds a dialogue", rules, function* () {
  const cat = yield* Exec.start(Exec.stdin($`cat`, Redirect.pipe))
  yield* cat.write("one")
  same(yield* cat.read(), Option.some("one"))
  yield* cat.write("two")
  yield* cat.closeStdin
  same([(yield* cat.wait).stdout, (yield* calls)[0]?.stdin], ["onetwo", "onetwo"])
})

mocked("a detached program is not stopped", rules, function* () {
  assert.isAbove(yield* Exec.detach($`server`), 2 ** 22)
  same((yield* calls)[0]?.signals, [])
})

mocked("readFrom and writeTo start their commands", rules, function* () {
  yield* $`true ${Exec.readFrom($`echo a`)} ${Exec.readFrom($`yes`)} ${Exec.writeTo($`cat`)}`
  same((yield* calls).map(({ argv }) => argv[0]).sort(), ["cat", "echo", "true", "yes"])
})

mocked("an input that is not read is recorded whole", rules, function* () {
  const text = "é".repeat(1_000_000)
  yield* Exec.stdin($`true`, text)
  assert.isTrue((yield* calls)[0]?.stdin === text)
})

mocked("an endless or silent input does not hold a program for ever", rules, function* () {
  yield* Exec.stdin($`true`, endless)
  yield* Exec.stdin($`true`, Stream.concat(Stream.make("start"), Stream.never))
  const [first, second] = yield* calls
  same([first?.stdin.slice(0, 2), second?.stdin], ["y\n", "start"])
  same(yield* Exec.text(Exec.stdin($`head`, endless)), "y")
})

mocked("nor does one that trickles", rules, function* () {
  const slowly = Effect.promise(() => new Promise<string>((resolve) => setTimeout(resolve, 100, ".")))
  yield* Exec.stdin($`true`, Stream.repeatEffect(slowly))
  assert.match((yield* calls)[0]?.stdin ?? "", /^\.+$/)
})
