import { existsSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect, Stream } from "effect"
import { $, Exec, Redirect } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { isAlive, killAtEnd, sh, tempDir, uniqueSleeper, until } from "../support/system.js"
import { type Backend, fixtureWords, locally, readers, repeats, rowNeeding, rowsGiven, toArray } from "./backend.js"

export const lifetimes = (backend: Backend) => {
  const row = rowsOn(backend.layer)
  const fixture = (name: string, ...args: Array<string>) => Exec.make("env", fixtureWords(backend, name), args)

  row("a timeout in real time stops a shell and what it waits for", function* () {
    const { seconds, running } = uniqueSleeper()
    yield* failure("CommandTimeout", Exec.timeout(sh('sleep "$1"; :', seconds), 200))
    assert.deepStrictEqual(running(), [])
  })

  rowsGiven(backend, "tree")("a stop reaches a descendant in another session, and one that is suspended", function* () {
    const { seconds, running } = uniqueSleeper()
    const script = `setsid sh -c 'echo up; exec sleep "$0"' "$1" & sleep "$1" & kill -STOP $!; echo held; wait`
    yield* Stream.runDrain(Stream.take(Exec.streamLines(Exec.forceKillAfter(sh(script, seconds), "1 hour")), 2))
    assert.deepStrictEqual(running(), [])
  })

  for (const name of ["text", "streamText"]) {
    rowsGiven(backend, "daemons")(
      `${name} returns although a daemon holds its pipes, and the daemon can go on writing`,
      function* () {
        const dir = yield* tempDir
        const daemon = "until [ -e go ]; do sleep 0.02; done; seq 50000 && seq 50000 >&2 && touch survived"
        const text = yield* readers[name]?.(Exec.cwd(sh(`(${daemon}) & printf done`), dir)) ?? Effect.void
        assert.strictEqual(text, "done")
        writeFileSync(join(dir, "go"), "")
        yield* until(() => existsSync(join(dir, "survived")))
      }
    )
  }

  row("a slow reader gets every byte of a command that has ended", function* () {
    const chunks = Exec.stream($`head -c 250000 /dev/zero`).pipe(
      Stream.zipWithIndex,
      Stream.mapEffect(([bytes, i]) => Effect.as(Effect.sleep(i === 0 ? 1500 : 0), bytes.length))
    )
    assert.strictEqual(yield* Stream.runSum(chunks), 250_000)
  })

  row("what a started command leaves is stopped with its scope", function* () {
    const pid = yield* Effect.scoped(
      Effect.gen(function* () {
        const child = yield* Exec.start(sh("sleep 300 >/dev/null 2>&1 & echo $!"))
        const pid = Number((yield* child.wait).stdout)
        assert.isTrue(isAlive(pid))
        return pid
      })
    )
    if (backend.lacks.includes("tree")) yield* until(() => !isAlive(pid))
    assert.isFalse(isAlive(pid))
  })

  row("a command ends although a descendant holds its pipes", function* () {
    const pid = Number(yield* Exec.text(sh("sleep 300 & echo $!")))
    yield* killAtEnd(pid)
    assert.isTrue(isAlive(pid))
  })

  row("a started pipeline can be killed 20 times at once", function* () {
    const child = yield* Exec.start(Exec.pipeTo($`sleep 300`, $`cat`))
    yield* Effect.replicateEffect(child.kill, 20, { concurrency: "unbounded" })
    assert.deepStrictEqual(child.pids.map(isAlive), [false, false])
  })

  row("taking one line of an endless output ends it", function* () {
    const [pid] = yield* toArray(Stream.take(Exec.streamLines(sh("echo $$; exec yes")), 1))
    assert.isFalse(isAlive(Number(pid)))
  })

  rowNeeding(backend, "detach", "a detached command outlives its scope", function* () {
    const log = join(yield* tempDir, "log")
    const pid = yield* sh("echo $$; exec sleep 300").pipe(Exec.stdout(Redirect.file(log)), Exec.detach, Effect.scoped)
    yield* killAtEnd(pid)
    yield* until(() => readFileSync(log, "utf8") === `${pid}\n`)
    assert.isTrue(isAlive(pid))
    yield* refusal("InvalidArgument", Exec.detach(Exec.stdin($`cat`, "data")))
    yield* refusal("InvalidArgument", Exec.detach(Exec.timeout($`true`, "1 hour")))
  })

  row("runs leave no descriptor open", function* () {
    const file = join(yield* tempDir, "out")
    assert.strictEqual(
      yield* locally(Exec.text(fixture("many-runs", file, String(repeats(backend, 1000))))),
      "0 leaked"
    )
  })

  for (const way of ["exit", "throw", "SIGTERM", "SIGKILL"]) {
    rowsGiven(backend, "guard")(`no orphan is left when the script dies by ${way}`, function* () {
      const { seconds, running } = uniqueSleeper()
      const { code } = yield* locally(
        fixture("dies", way).pipe(Exec.env({ SECONDS_TO_SLEEP: seconds, TMPDIR: yield* tempDir }), Exec.unchecked)
      )
      assert.strictEqual(code, { exit: 3, throw: 1, SIGTERM: 143, SIGKILL: 137 }[way])
      yield* until(() => running().length === 0)
    })
  }

  row("interruption at any moment leaves no process, descriptor, listener, timer or file", function* () {
    const [dir, { seconds, running }] = [yield* tempDir, uniqueSleeper()]
    const exec = fixture("interrupts", backend.lacks.join()).pipe(Exec.env({ TMPDIR: dir, SECONDS_TO_SLEEP: seconds }))
    const { before, after, interrupted } = JSON.parse(yield* locally(Exec.text(exec)))
    assert.deepStrictEqual(after, before)
    assert.isAbove(interrupted, 100)
    assert.deepStrictEqual(running(), [])
  })
}
