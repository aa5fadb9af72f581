import { Effect, Stream } from "effect"
import { Exec } from "effect-cmd"
import { cat, exists, exit, failure, head, js, missing, print, same, sleeper, upper, yes } from "../support.mjs"

export default ({ test }) => {
  test("each stage feeds the next", function* () {
    same(yield* Exec.text(Exec.pipeline(print("abc"), upper, cat)), "ABC")
  })

  test("a stage that is cut off by its reader has not failed", function* () {
    const { stdout, code, stages } = yield* Exec.pipeTo(yes, head)
    same([stdout, code, stages.map(({ pid }) => exists(pid))], ["y", 0, [false, false]])
  })

  test("the last failed stage is the one reported", function* () {
    const exec = Exec.pipeline(exit(3), js("copy(); err('second'); exit(4)"), cat)
    const { code, stderr, stages } = yield* failure("NonZeroExit", exec)
    same([code, stderr, stages.map((stage) => stage.code)], [4, "second", [3, 4, 0]])
  })

  test("without pipefail only the last stage counts", function* () {
    same((yield* Exec.pipefail(Exec.pipeTo(exit(1), cat), false)).code, 0)
  })

  test("a stage that cannot start fails the run without waiting for the others", function* () {
    yield* failure("CommandNotFound", Exec.pipeTo(sleeper, missing))
  })

  test("stdin takes text, bytes or a stream", function* () {
    const bytes = new TextEncoder().encode("é")
    for (const source of ["é", bytes, Stream.make(bytes.slice(0, 1), bytes.slice(1))]) {
      same(yield* Exec.text(Exec.stdin(cat, source)), "é")
    }
  })

  test("a pipeline's input goes to its first stage, however large", function* () {
    const input = "abc".repeat(1_000_000)
    same((yield* Exec.pipeTo(upper, cat).pipe(Exec.stdin(input), Exec.text)) === input.toUpperCase(), true)
  })

  test("a child that does not read its input is no failure", function* () {
    same(yield* Exec.exitCode(Exec.stdin(exit(7), new Uint8Array(1_000_000))), 7)
  })

  test("a failure of the input is the run's failure", function* () {
    same(yield* Effect.flip(Exec.stdin(cat, Stream.fail("broken"))), "broken")
  })
}
