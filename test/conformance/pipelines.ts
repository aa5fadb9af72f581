import { assert } from "@effect/vitest"
import { Effect, Redacted, Stream } from "effect"
import { $, Exec } from "effect-cmd"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { isAlive, sh, tempDir, uniqueSleeper } from "../support/system.js"
import { type Backend, readers, repeats, rowsGiven } from "./backend.js"

const cat = $`cat`

export const pipelines = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  row("each stage feeds the next, on every run", function* () {
    const exec = Exec.pipeline($`printf 'b\na\nb\n'`, $`sort`, $`uniq`)
    for (let i = 0; i < 2; i++) assert.deepStrictEqual(yield* Exec.lines(exec), ["a", "b"])
  })

  rowsGiven(backend, "realPipes")("stages are joined by real pipes", function* () {
    const exec = Exec.pipeTo(sh("[ -p /dev/stdout ] && echo out"), sh("[ -p /dev/stdin ] && cat && echo in"))
    assert.deepStrictEqual(yield* Exec.lines(exec), ["out", "in"])
  })

  row("a stage that is cut off by its reader has not failed", function* () {
    const { stdout, stderr, code, stages } = yield* Exec.pipeTo($`yes`, $`head -n 1`)
    assert.deepStrictEqual([stdout, stderr, code], ["y\n", "", 0])
    assert.deepStrictEqual(
      stages.map(({ pid }) => isAlive(pid)),
      [false, false]
    )
  })

  row("exit 141 is a cut-off too, but not in the last stage", function* () {
    assert.strictEqual((yield* Exec.pipeTo(sh("exit 141"), cat)).code, 0)
    assert.strictEqual((yield* failure("NonZeroExit", Exec.pipeTo($`true`, sh("exit 141")))).code, 141)
  })

  for (const [name, read] of Object.entries(readers)) {
    row(`${name} reports an early stage that failed`, function* () {
      const error = yield* failure("NonZeroExit", read(Exec.pipeTo(sh("echo bad >&2; exit 3"), cat)))
      assert.deepStrictEqual([error.code, error.stderr], [3, "bad\n"])
    })
  }

  row("okCodes tells no match from a missing file", function* () {
    const grep = Exec.okCodes($`grep z`, [0, 1])
    assert.strictEqual((yield* grep).code, 1)
    assert.strictEqual((yield* failure("NonZeroExit", Exec.args(grep, "/no/such"))).code, 2)
  })

  row("the last failed stage is the one reported", function* () {
    const second = sh("cat; echo second >&2; exit 4")
    const error = yield* failure("NonZeroExit", Exec.pipeline(sh("echo first >&2; exit 3"), second, cat))
    assert.deepStrictEqual([error.command, error.code, error.stderr], [Exec.show(second), 4, "second\n"])
    assert.deepStrictEqual(
      error.stages.map((stage) => stage.code),
      [3, 4, 0]
    )
    assert.strictEqual(error.pid, error.stages[1]?.pid)
  })

  row("nesting makes no difference", function* () {
    const [a, b] = [$`echo a`, $`grep b`]
    for (const exec of [Exec.pipeTo(Exec.pipeTo(a, b), cat), Exec.pipeTo(a, Exec.pipeTo(b, cat))]) {
      assert.deepStrictEqual(
        (yield* Exec.unchecked(exec)).stages.map((stage) => stage.code),
        [0, 1, 0]
      )
    }
  })

  row("without pipefail only the last stage counts", function* () {
    assert.strictEqual((yield* Exec.pipefail(Exec.pipeTo($`false`, cat), false)).code, 0)
    yield* failure("NonZeroExit", Exec.pipefail(Exec.pipeTo($`true`, $`false`), false))
  })

  row("a stage has its own okCodes", function* () {
    assert.strictEqual(yield* Exec.text(Exec.pipeline($`echo a`, Exec.okCodes($`grep z`, [0, 1]), cat)), "")
  })

  row("an option reaches every stage that did not set its own", function* () {
    const stage = sh('cat; echo "$A $B"')
    const exec = Exec.pipeTo(Exec.env(stage, { A: "own" }), stage).pipe(Exec.env({ A: "a", B: "b" }))
    assert.deepStrictEqual(yield* Exec.lines(exec), ["own b", "a b"])
  })

  row("a stage that cannot start fails the run without waiting for the others", function* () {
    const { sleeper, running } = uniqueSleeper()
    const error = yield* failure("CommandNotFound", Exec.pipeTo(sleeper, $`effect-cmd-missing`))
    assert.strictEqual(error.program, "effect-cmd-missing")
    assert.deepStrictEqual(running(), [])
  })

  row("stdin takes text, bytes, a secret or a stream", function* () {
    const bytes = new TextEncoder().encode("é")
    for (const source of ["é", bytes, Redacted.make("é"), Stream.make(bytes.slice(0, 1), bytes.slice(1))]) {
      assert.strictEqual(yield* Exec.text(Exec.stdin(cat, source)), "é")
    }
    assert.strictEqual(yield* Exec.text(Exec.stdin(cat, "")), "")
  })

  row("a pipeline's input goes to its first stage, however large", function* () {
    const input = "abc".repeat(1_000_000)
    assert.isTrue((yield* Exec.pipeTo($`tr a-z A-Z`, cat).pipe(Exec.stdin(input), Exec.text)) === input.toUpperCase())
  })

  row("input is supplied afresh to a retry", function* () {
    const exec = sh("cat >> log; cat log; exit 1").pipe(Exec.stdin("x"), Exec.cwd(yield* tempDir))
    assert.strictEqual((yield* failure("NonZeroExit", Effect.retry(exec, { times: 1 }))).stdout, "xx")
  })

  row("a child that does not read its input is no failure", function* () {
    const input = new Uint8Array(1_000_000)
    const codes = Effect.forEach([$`true`, sh("exit 7")], (exec) => Exec.exitCode(Exec.stdin(exec, input)))
    for (const pair of yield* Effect.replicateEffect(codes, repeats(backend, 100), { concurrency: 4 }))
      assert.deepStrictEqual(pair, [0, 7])
  })

  row("a failure of the input is the run's failure", function* () {
    assert.strictEqual(yield* Effect.flip(Exec.stdin(cat, Stream.fail("broken"))), "broken")
  })
}
