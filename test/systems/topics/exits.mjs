import assert from "node:assert/strict"
import { Redacted } from "effect"
import { Exec } from "effect-cmd"
import { exit, failure, js, same } from "../support.mjs"

export default ({ test, given }) => {
  test("NonZeroExit holds what happened", function* () {
    const error = yield* failure("NonZeroExit", js("out(String(process.pid)); err('why'); exit(3)"))
    same([error.code, error.stdout, error.stderr], [3, String(error.pid), "why"])
  })

  test("a program's own 127 or 137 is an exit code like any other", function* () {
    for (const code of [127, 137]) same((yield* failure("NonZeroExit", exit(code))).code, code)
  })

  given("posix", "KilledBySignal has the signal, and a shell's code for it", function* () {
    const error = yield* failure("KilledBySignal", js("out('last'); process.kill(process.pid, 'SIGKILL')"))
    same([error.signal, error.code, error.stdout], ["SIGKILL", 137, "last"])
  })

  given("windows", "an exit code may be over 255", function* () {
    same((yield* failure("NonZeroExit", exit(256))).code, 256)
    same((yield* Exec.okCodes(exit(3010), [3010])).code, 3010)
  })

  test("okCodes and unchecked say what counts as success", function* () {
    yield* failure("NonZeroExit", Exec.okCodes(exit(0), [1]))
    same((yield* Exec.unchecked(exit(7))).code, 7)
  })

  test("a secret reaches the child, and no message", function* () {
    const { message } = yield* failure("NonZeroExit", js("err(args[0] + '!'); exit(1)", Redacted.make("hunter2")))
    assert.match(message, /<redacted>!/)
    assert.doesNotMatch(message, /hunter2/)
  })
}
