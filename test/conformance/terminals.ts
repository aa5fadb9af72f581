import { assert } from "@effect/vitest"
import { Exec } from "effect-cmd"
import { rowsOn } from "../support/rows.js"
import { uniqueSleeper, until } from "../support/system.js"
import { CTRL_C, inTerminal } from "../support/terminal.js"
import { type Backend, fixtureWords, rowsGiven } from "./backend.js"

export const terminals = (backend: Backend) => {
  const row = rowsOn(backend.layer)
  const play = (...args: Array<string>) => inTerminal(Exec.make("env", fixtureWords(backend, "terminal"), args))

  row("a timeout ends grandchildren, and spares this program's own group", function* () {
    const { seconds, running } = uniqueSleeper()
    const { stdout } = yield* (yield* play("timeout", seconds)).wait
    assert.include(stdout, "CommandTimeout, and still here")
    assert.deepStrictEqual(running(), [])
  })

  rowsGiven(backend, "terminal")("Ctrl-C under runMain stops a child that ignores it, and gives 130", function* () {
    const { seconds, running } = uniqueSleeper()
    const terminal = yield* play("interrupted", seconds)
    yield* terminal.waitFor("ready")
    yield* terminal.write(CTRL_C)
    assert.strictEqual((yield* terminal.wait).code, 130)
    assert.deepStrictEqual(running(), [])
  })

  rowsGiven(backend, "guard")("kill -9 leaves no orphan in this program's own group", function* () {
    const { seconds, running } = uniqueSleeper()
    assert.strictEqual((yield* (yield* play("killed", seconds)).wait).code, 137)
    yield* until(() => running().length === 0)
  })

  rowsGiven(backend, "terminal")("a captured command prompts on /dev/tty", function* () {
    const terminal = yield* play("prompt")
    yield* terminal.waitFor("name? ")
    yield* terminal.write("typed\n")
    assert.include((yield* terminal.wait).stdout, "captured [typed]")
  })

  rowsGiven(backend, "terminal")(
    "with a handler of its own, this program survives the Ctrl-C that kills its command",
    function* () {
      const terminal = yield* play("handler")
      yield* terminal.waitFor("ready")
      yield* terminal.write(CTRL_C)
      const { stdout, code } = yield* terminal.wait
      assert.include(stdout, "handler ran")
      assert.include(stdout, "KilledBySignal SIGINT, and still here")
      assert.strictEqual(code, 0)
    }
  )

  rowsGiven(backend, "terminal")("a foreground program has the terminal, and its Ctrl-C", function* () {
    const terminal = yield* play("foreground")
    yield* terminal.waitFor("ready")
    yield* terminal.write(CTRL_C)
    yield* terminal.waitFor("cancelled")
    yield* terminal.write("query\n")
    const { stdout, code } = yield* terminal.wait
    assert.match(stdout, /got query\s+went on/)
    assert.strictEqual(code, 0)
  })
}
