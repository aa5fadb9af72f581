import { readFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Deferred, Duration, Effect, Fiber, Option, Stream, TestClock, TestContext } from "effect"
import { $, Exec, Redirect } from "effect-cmd"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { isAlive, sh, tempDir } from "../support/system.js"
import type { Backend } from "./backend.js"

const sleep = $`sleep 300`
const underTestClock = Effect.provide(TestContext.TestContext)

/** Runs until the first line of output, and gives it with the fiber that goes on reading. */
const untilFirstLine = (exec: Exec.Exec) =>
  Effect.gen(function* () {
    const first = yield* Deferred.make<string>()
    const fiber = yield* Effect.fork(Stream.runForEach(Exec.streamLines(exec), (line) => Deferred.succeed(first, line)))
    return { fiber, line: yield* Deferred.await(first) }
  })

export const stopping = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  row("a timeout follows Effect's Clock, keeps the output, and stops grandchildren", function* () {
    yield* underTestClock(
      Effect.gen(function* () {
        const { fiber, line } = yield* untilFirstLine(Exec.timeout(sh("sleep 300 & echo $!; wait"), "1 hour"))
        yield* TestClock.adjust("1 hour")
        const error = yield* failure("CommandTimeout", Fiber.join(fiber))
        assert.deepStrictEqual([error.kind, error.code, error.stdout], ["total", 124, `${line}\n`])
        assert.strictEqual(Duration.toHours(error.after), 1)
        assert.isFalse(isAlive(Number(line)))
      })
    )
  })

  row("a timeout covers a whole pipeline, even an unchecked one", function* () {
    const timedOut = Effect.gen(function* () {
      const child = yield* Exec.pipeTo(sleep, sleep).pipe(Exec.timeout("1 hour"), Exec.unchecked, Exec.start)
      yield* TestClock.adjust("1 hour")
      return yield* child.wait
    })
    const error = yield* failure("CommandTimeout", underTestClock(timedOut))
    assert.deepStrictEqual(
      error.output.stages.map(({ pid }) => isAlive(pid)),
      [false, false]
    )
  })

  row("a timeout that is not reached changes nothing", function* () {
    assert.strictEqual(yield* $`echo a`.pipe(Exec.timeout("1 hour"), Exec.idleTimeout("1 hour"), Exec.text), "a")
  })

  row("an idle timeout counts from the last output", function* () {
    yield* underTestClock(
      Effect.gen(function* () {
        const child = yield* $`cat`.pipe(Exec.stdin(Redirect.pipe), Exec.idleTimeout("1 minute"), Exec.start)
        for (const word of ["a", "b", "c"]) {
          yield* child.write(word)
          assert.deepStrictEqual(yield* child.read(), Option.some(word))
          yield* TestClock.adjust("40 seconds")
        }
        assert.isTrue(yield* child.isRunning)
        yield* TestClock.adjust("20 seconds")
        const error = yield* failure("CommandTimeout", child.wait)
        assert.deepStrictEqual([error.kind, Duration.toMinutes(error.after)], ["idle", 1])
      })
    )
  })

  row("interruption sends killSignal, and waits for the child to clean up", function* () {
    const log = join(yield* tempDir, "log")
    const exec = sh(`trap 'echo cleaned > "$1"; exit' HUP; echo $$; while :; do sleep 0.05; done`, log)
    const { fiber, line } = yield* untilFirstLine(exec.pipe(Exec.killSignal("SIGHUP"), Exec.forceKillAfter("1 hour")))
    yield* Fiber.interrupt(fiber)
    assert.strictEqual(readFileSync(log, "utf8"), "cleaned\n")
    assert.isFalse(isAlive(Number(line)))
  })

  row("SIGKILL follows after forceKillAfter, in real time", function* () {
    const stubborn = Exec.forceKillAfter(sh("trap '' TERM; echo $$; sleep 300"), 100)
    const { fiber, line } = yield* underTestClock(untilFirstLine(stubborn))
    yield* Fiber.interrupt(fiber)
    assert.isFalse(isAlive(Number(line)))
  })

  row("a started command can be written to and waited for, again and again", function* () {
    const child = yield* Exec.pipeTo($`tr a-z A-Z`, $`cat`).pipe(Exec.stdin(Redirect.pipe), Exec.start)
    assert.isTrue(yield* child.isRunning)
    yield* child.write("abc")
    yield* child.closeStdin
    for (let i = 0; i < 2; i++) assert.strictEqual((yield* child.wait).stdout, "ABC")
    assert.isFalse(yield* child.isRunning)
  })

  row("a closing scope stops every stage", function* () {
    const { pids } = yield* Effect.scoped(Exec.start(Exec.pipeTo(sleep, sleep)))
    assert.deepStrictEqual(pids.map(isAlive), [false, false])
  })

  row("stop and kill wait, and may be repeated", function* () {
    for (const [how, signal] of [
      ["stop", "SIGTERM"],
      ["kill", "SIGKILL"]
    ] as const) {
      const child = yield* Exec.start(sleep)
      yield* child[how]
      assert.isFalse(isAlive(child.pid))
      yield* child[how]
      assert.strictEqual((yield* failure("KilledBySignal", child.wait)).signal, signal)
    }
  })
}
