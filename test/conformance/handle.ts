import { assert } from "@effect/vitest"
import { Cause, Effect, Fiber, Option, Stream } from "effect"
import { $, Exec, Redirect } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { isAlive, sh, until } from "../support/system.js"
import { type Backend, rowNeeding, rowsGiven, toArray, utf8 } from "./backend.js"

const interactive = (exec: Exec.Exec) => Exec.start(Exec.stdin(exec, Redirect.pipe))

export const handle = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  row("stdin is a Sink that ends the input", function* () {
    const child = yield* interactive($`cat`)
    yield* Stream.run(Stream.make("a", new Uint8Array([98])), child.stdin)
    assert.strictEqual((yield* child.wait).stdout, "ab")
    yield* refusal("InvalidArgument", child.write("late"))
  })

  row("writing needs Redirect.pipe", function* () {
    const child = yield* Exec.start($`true`)
    assert.include((yield* refusal("InvalidArgument", child.write("a"))).message, "Redirect.pipe")
    yield* refusal("InvalidArgument", child.closeStdin)
  })

  row("read waits, poll does not, and each text is given once", function* () {
    const child = yield* interactive(sh("read -r a; echo $a; read -r b; echo $b >&2"))
    assert.deepStrictEqual(yield* child.poll(), Option.none())
    yield* child.write("one\n")
    assert.deepStrictEqual(yield* child.read(), Option.some("one\n"))
    yield* child.write("two\n")
    yield* child.wait
    assert.deepStrictEqual([yield* child.read(), yield* child.poll("stderr")], [Option.none(), Option.some("two\n")])
    yield* refusal("InvalidArgument", child.read("nothing"))
  })

  row("lines and chunks name their capture, for each reader", function* () {
    const child = yield* sh("echo a; echo b >&2").pipe(Exec.stderr(Redirect.capture("log")), Exec.start)
    assert.sameDeepMembers(yield* toArray(child.lines), [
      { source: "stdout", line: "a" },
      { source: "log", line: "b" }
    ])
    const chunks = (yield* toArray(child.chunks)).map(({ source, bytes }) => `${source} ${utf8(bytes)}`)
    assert.sameMembers(chunks, ["stdout a\n", "log b\n"])
  })

  row("waitFor finds one match after another, in an unfinished line too, and takes nothing", function* () {
    const child = yield* interactive(sh("printf 'port 1, port 2, Password: ' >&2; read -r x; echo got $x"))
    assert.strictEqual((yield* child.waitFor(/port (\d)/))[1], "1")
    assert.strictEqual((yield* child.waitFor(/port (\d)/))[1], "2")
    yield* child.waitFor("Password: ")
    yield* child.write("it\n")
    yield* child.waitFor(/^got it$/)
    assert.strictEqual((yield* child.wait).stderr, "port 1, port 2, Password: ")
  })

  row("waitFor fails if the process ends first", function* () {
    const failed = yield* Exec.start(sh("echo why >&2; exit 3"))
    assert.strictEqual((yield* failure("NonZeroExit", failed.waitFor("ready"))).stderr, "why\n")
    const quiet = yield* Exec.start($`true`)
    assert.isTrue(Cause.isNoSuchElementException(yield* Effect.flip(quiet.waitFor("ready"))))
  })

  row("interrupting wait leaves the process running", function* () {
    const child = yield* interactive($`cat`)
    yield* Fiber.interrupt(yield* Effect.tap(Effect.fork(child.wait), () => Effect.yieldNow()))
    yield* child.write("still here")
    assert.deepStrictEqual(yield* child.read(), Option.some("still here"))
  })

  row("with no reader the child is never blocked, and the oldest bytes go", function* () {
    const child = yield* $`seq 300000`.pipe(Exec.maxOutput(7), Exec.start)
    const { stdout, truncated } = yield* child.wait
    assert.deepStrictEqual([stdout, truncated], ["300000\n", true])
    yield* failure("OutputLimitExceeded", Stream.runDrain(child.stdout))
  })

  row("a reader that keeps reading misses nothing, whatever the limit", function* () {
    const child = yield* interactive(Exec.maxOutput(sh("echo; read -r _; head -c 3000000 /dev/zero"), 1000))
    const sizes = child.stdout.pipe(
      Stream.zipWithIndex,
      Stream.mapEffect(([bytes, i]) => Effect.as(i === 0 ? child.write("\n") : Effect.void, bytes.length))
    )
    assert.strictEqual(yield* Stream.runSum(sizes), 3_000_001)
  })

  rowsGiven(backend, "tree")("signal reaches the stages, and signalGroup their descendants too", function* () {
    const script = "trap 'echo got it' USR1; trap : TERM; sleep 300 & echo $!; while :; do sleep 0.02; done 2>/dev/null"
    const child = yield* Exec.start(Exec.killSignal(sh(script), "SIGKILL"))
    const descendant = Number((yield* child.waitFor(/^\d+\n/))[0])
    yield* child.signal("SIGUSR1")
    yield* child.waitFor("got it")
    assert.isTrue(isAlive(descendant))
    yield* child.signalGroup("SIGTERM")
    yield* until(() => !isAlive(descendant))
    yield* refusal("InvalidArgument", child.signal("SIGNOPE"))
  })

  row("pids are those of the stages", function* () {
    const child = yield* Exec.start(Exec.pipeTo(sh("echo $$"), sh("cat; echo $$")))
    assert.deepStrictEqual((yield* child.wait).stdout.trim().split("\n").map(Number), child.pids)
    assert.strictEqual(child.pid, child.pids[1])
  })

  rowNeeding(backend, "ids", "a started command has a group of its own", function* () {
    const child = yield* Exec.start($`sleep 300`)
    const { pgid, tty } = yield* child.ids
    assert.deepStrictEqual([pgid, tty], [Number(yield* Exec.text($`ps -o pgid= -p ${child.pid}`)), null])
    if (!backend.lacks.includes("leader")) assert.strictEqual(pgid, child.pid)
  })
}
