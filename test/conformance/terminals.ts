import { existsSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Exec } from "effect-cmd"
import { rowsOn } from "../support/rows.js"
import { sh, tempDir, uniqueSleeper, until } from "../support/system.js"
import { CTRL_C, inTerminal } from "../support/terminal.js"
import { type Backend, fixtureWords, rowsGiven } from "./backend.js"

export const terminals = (backend: Backend) => {
  const row = rowsOn(backend.layer)
  const play = (...args: Array<string>) => inTerminal(Exec.make("env", fixtureWords(backend, "terminal"), args))

  row("a timeout ends grandchildren, and spares the script's own group", function* () {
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

  rowsGiven(backend, "terminal")("one Ctrl-C is one signal, and leaves a child time to clean up", function* () {
    const terminal = yield* play("tidy")
    yield* terminal.waitFor("ready")
    yield* terminal.write(CTRL_C)
    const { stdout, code } = yield* terminal.wait
    assert.match(stdout, /tidied\s*$/)
    assert.strictEqual(code, 130)
  })

  rowsGiven(backend, "terminal")("so it is when the script dies of that Ctrl-C", function* () {
    const program = Exec.make("env", fixtureWords(backend, "terminal"), "tidyAlone")
    const terminal = yield* inTerminal(sh(`trap : INT; ${Exec.show(program)}; read -r _`))
    yield* terminal.waitFor("ready")
    yield* terminal.write(CTRL_C)
    assert.strictEqual((yield* terminal.waitFor(/tidied|TERM/))[0], "tidied")
  })

  rowsGiven(backend, "terminal")("a SIGINT for the script alone stops its child at once", function* () {
    const terminal = yield* play("tidy")
    process.kill(Number((yield* terminal.waitFor(/ready (\d+)\s/))[1]), "SIGINT")
    assert.include((yield* terminal.wait).stdout, "TERM")
  })

  rowsGiven(backend, "terminal")("a closed terminal runs finalizers, and gives 129", function* () {
    const file = join(yield* tempDir, "status")
    const terminal = yield* play("closed", file)
    yield* terminal.waitFor("ready")
    yield* terminal.signal("SIGKILL")
    yield* until(() => existsSync(file) && readFileSync(file, "utf8") !== "")
    assert.strictEqual(readFileSync(file, "utf8"), "129\n")
  })

  rowsGiven(backend, "terminal")("the terminal is taken back from a killed program, but not from stty", function* () {
    assert.match((yield* (yield* play("borrowed")).wait).stdout, /restored\s+kept/)
  })

  rowsGiven(backend, "guard")("kill -9 leaves no orphan in the script's own group", function* () {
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
    "with a handler of its own, the script survives the Ctrl-C that kills its command",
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
