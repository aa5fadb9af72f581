import { existsSync, mkdirSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, NodeSpawner } from "effect-cmd"
import { rowsOn } from "../support/rows.js"
import { isAlive, sh, tempDir } from "../support/system.js"
import { CTRL_C } from "../support/terminal.js"
import { executable, homeAt } from "./executable.js"

const row = rowsOn(NodeSpawner.layer)

const open = Effect.gen(function* () {
  const home = yield* tempDir
  const child = yield* Exec.start(Exec.pty(executable(home), { columns: 200, rows: 24 }))
  const type = (keys: string, answer: string | RegExp) => Effect.zipRight(child.write(keys), child.waitFor(answer))
  yield* child.waitFor("~> ")
  return { home, child, type }
})

row("the prompt follows the directory, lines typed ahead wait their turn, and Ctrl-D leaves", function* () {
  const { home, child, type } = yield* open
  mkdirSync(join(home, "sub"))
  yield* type('Shell.cd("sub")\r', "~/sub> ")
  yield* type('sh.sh("-c", "sleep 0.2; expr 6 \\\\* 7 >f")\rsh.cat(\r"f")\r', /^42\r$[\s\S]*sub> /)
  yield* child.write("\x04")
  assert.strictEqual((yield* child.wait).code, 0)
})

row("Ctrl-C stops a command, drops what was typed ahead, and keeps the REPL", function* () {
  const { home, child, type } = yield* open
  const command = 'Exec.newSession(sh.sh("-c", "echo pid $$; exec sleep 300"))'
  const [, pid] = yield* type(`${command}\rsh.touch("ahead")\r`, /pid (\d+)\r/)
  yield* type(CTRL_C, "~> ")
  assert.isFalse(isAlive(Number(pid)))
  yield* type("6 * 7\r", /42\r[\s\S]*~> /)
  assert.isFalse(existsSync(join(home, "ahead")))
  assert.isTrue(yield* child.isRunning)
})

const endless = {
  "an Effect": "Effect.delay(Effect.sync(() => console.log(6 * 7)), 1).pipe(Effect.zipRight(Effect.never))",
  "an await": "await new Promise(() => setTimeout(() => console.log(6 * 7)))",
  "a loop": "console.log(6 * 7); for (;;);"
}

for (const [name, code] of Object.entries(endless)) {
  row(`Ctrl-C stops ${name} that never ends`, function* () {
    const { child, type } = yield* open
    yield* type(`${code}\r`, "42\r")
    yield* type(CTRL_C, "~> ")
    yield* type("await (7 * 8)\r", "56\r")
    assert.isTrue(yield* child.isRunning)
  })
}

for (const method of ["log", "error"]) {
  row(`Ctrl-C in the middle of console.${method} leaves it working`, function* () {
    const { type } = yield* open
    for (let round = 0; round < 15; round++) {
      yield* type(`for (;;) console.${method}(6 * 7)\r`, "42\r")
      yield* type(CTRL_C, "~> ")
      yield* type(`console.${method}(7 * 8)\r`, /56\r[\s\S]*~> /)
    }
    const [, left] = yield* type("process.stdout.writableLength + process.stderr.writableLength\r", /^(\d+)\r/m)
    assert.strictEqual(left, "0")
  })
}

row("a foreground program gets a cooked terminal, its input and Ctrl-C", function* () {
  const { type } = yield* open
  const script = "trap 'echo caught $?' INT; stty -a; until read -r a; do :; done; echo got $a"
  const [, mode] = yield* type(`Exec.foreground(sh.sh("-c", "${script}"))\r`, /(-?icanon)/)
  assert.strictEqual(mode, "icanon")
  yield* type(CTRL_C, /caught \d/)
  yield* type("word\r", /got word[\s\S]*~> /)
})

row("a command can prompt on /dev/tty", function* () {
  const { type } = yield* open
  yield* type('sh.sh("-c", "expr 6 + 1 >/dev/tty; read -r a </dev/tty; echo got $a")\r', "7\r")
  const [, answer] = yield* type("word\r", /got (\w*)\r/)
  assert.strictEqual(answer, "word")
})

row("Tab completes commands and properties, and neither it nor typing runs anything", function* () {
  const { home, type } = yield* open
  writeFileSync(join(home, "zebrafish"), "#!/bin/sh\n", { mode: 0o755 })
  yield* type('const touch = sh.touch("ran"); Effect.as(Shell.setPath([process.cwd()]), 6 * 7)\r', /42\r[\s\S]*~> /)
  yield* type("sh.zeb\t", "sh.zebrafish")
  yield* type("\x15tou\t", "touch")
  yield* type(".pip\t", ".pipe")
  yield* type("\x157 * 8\r", "56\r")
  assert.isFalse(existsSync(join(home, "ran")))
})

row("it goes on working after Ctrl-Z and fg", function* () {
  const home = yield* tempDir
  const script = `set -m; ${Exec.show(executable(home))}; echo stopped $?; fg`
  const child = yield* sh(script).pipe(Exec.cwd(home), Exec.env(homeAt(home)), Exec.pty(), Exec.start)
  yield* child.waitFor("~> ")
  yield* child.write("\x1a")
  yield* child.waitFor(/stopped 148[\s\S]*~> /)
  yield* child.write("sh.expr(6, '*', 7)\r")
  const [answer] = yield* child.waitFor(/^42|Uncaught/)
  assert.strictEqual(answer, "42")
})
