import { assert } from "@effect/vitest"
import { Exec } from "effect-cmd"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { sh, tempDir } from "../support/system.js"
import { type Backend, readers } from "./backend.js"

export const exits = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  row("NonZeroExit holds what happened", function* () {
    const dir = yield* tempDir
    const exec = sh("echo $$; echo why >&2; exit 3")
    const error = yield* failure("NonZeroExit", Exec.cwd(exec, dir))
    assert.deepStrictEqual([error.command, error.cwd, error.code], [Exec.show(exec), dir, 3])
    assert.deepStrictEqual([error.stdout, error.stderr, error.output.stderr], [`${error.pid}\n`, "why\n", "why\n"])
    assert.deepStrictEqual(error.stages, [{ command: error.command, pid: error.pid, code: 3, signal: null }])
  })

  row("a program's own 126, 127, 137 or 255 is an exit code like any other", function* () {
    for (const code of [126, 127, 137, 255]) {
      assert.strictEqual((yield* failure("NonZeroExit", sh(`exit ${code}`))).code, code)
    }
  })

  row("KilledBySignal has the signal, and a shell's code for it", function* () {
    const error = yield* failure("KilledBySignal", sh("echo last; kill -KILL $$"))
    assert.deepStrictEqual([error.signal, error.code, error.stdout], ["SIGKILL", 137, "last\n"])
  })

  row("okCodes replaces the codes that count as success", function* () {
    assert.strictEqual((yield* Exec.okCodes(sh("exit 1"), [0, 1])).code, 1)
    assert.strictEqual((yield* Exec.okCodes(sh("exit 7"), (code) => code < 8)).code, 7)
    yield* failure("NonZeroExit", Exec.okCodes(sh("exit 2"), [0, 1]))
    yield* failure("NonZeroExit", Exec.okCodes(sh("exit 0"), [1]))
  })

  row("unchecked lets any code or signal pass, and checked undoes it", function* () {
    const killed = yield* Exec.unchecked(sh("kill -TERM $$"))
    assert.deepStrictEqual([killed.code, killed.signal], [143, "SIGTERM"])
    yield* failure("NonZeroExit", sh("exit 1").pipe(Exec.unchecked, Exec.checked))
    yield* failure("CommandNotFound", Exec.unchecked(Exec.make("effect-cmd-missing")))
  })

  for (const [name, read] of Object.entries(readers)) {
    row(`${name} follows the one rule of success`, function* () {
      const exec = sh("printf out; echo bad >&2; exit 3")
      for (const failing of [exec, Exec.pipeTo(exec, Exec.make("cat"))]) {
        const error = yield* failure("NonZeroExit", read(failing))
        assert.deepStrictEqual([error.code, error.stdout, error.stderr], [3, "out", "bad\n"])
      }
      assert.strictEqual(yield* read(Exec.okCodes(exec, [3])), "out")
      assert.strictEqual(yield* read(Exec.unchecked(exec)), "out")
      yield* failure("CommandNotFound", read(Exec.make("effect-cmd-missing")))
    })
  }
}
