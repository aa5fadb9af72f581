import { mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, NodeSpawner } from "effect-cmd"
import { History } from "../../src/internal/repl/history.js"
import { statementsOf } from "../../src/internal/repl/startup.js"
import { rowsOn } from "../support/rows.js"
import { tempDir } from "../support/system.js"
import { executable } from "./executable.js"

const row = rowsOn(NodeSpawner.layer)
const same = assert.deepStrictEqual
const noSecrets = { mask: (text: string) => text, secretCount: () => 0 }

row("the history is private, holds no secret, and comes back after the user's start-up file", function* () {
  const home = yield* tempDir
  const file = join(home, ".local/state/effect-cmd/history")
  const entries = [
    String.raw`const early = 'hun\'ter2'`,
    'const unused = Redacted.make(\r"swordfish")',
    "sh.true(Redacted.make(early))",
    `"hun'ter2".length`,
    ' "private"',
    "6 * 7",
    "6 * 7"
  ]
  const first = yield* Exec.start(Exec.pty(executable(home)))
  yield* first.waitFor("~> ")
  yield* first.write(`${entries.join("\r")}\r.exit\r`)
  yield* first.wait
  same(readFileSync(file, "utf8"), '"sh.true(Redacted.make(early))"\n"6 * 7"\n')
  same(
    [file, join(file, "..")].map((path) => statSync(path).mode & 0o777),
    [0o600, 0o700]
  )

  mkdirSync(join(home, ".config/effect-cmd"), { recursive: true })
  writeFileSync(join(home, ".config/effect-cmd/repl.js"), 'Shell.cd(".config")')
  const second = yield* Exec.start(Exec.pty(executable(home)))
  yield* Effect.zipRight(second.waitFor("~/.config> "), second.write("\x1b[A\r"))
  yield* second.waitFor("42\r")
})

row("--rc runs its Effects until one fails; a result takes a line; .help is on the library", function* () {
  const home = yield* tempDir
  const rc = ["const word = 'a'", "1 + 1", "sh.echo(word)", "  .pipe(Exec.cwd('/'))", "nope", "sh.echo('never')"]
  writeFileSync(join(home, "rc.js"), rc.join("\n"))
  const lines = [
    'CmdResult.make({ name: "build", code: 3, note: "a note", value: { word, inner: CmdResult.ok() } })',
    "({ all: [CmdResult.ok()] })",
    ".help"
  ]
  const { stdout, stderr } = yield* Exec.stdin(executable(home, "--rc", "rc.js"), lines.join("\n"))
  same(stderr, "rc.js:5: ReferenceError: nope is not defined\n")
  const [echoed, result, nested] = stdout.split("\n")
  same(echoed, "a")
  assert.match(result ?? "", /^CmdResult build: Error \(code 3, a note, .*s\) => \{ word: 'a', inner: CmdResult \}$/)
  assert.match(nested ?? "", /^\{ all: \[ CmdResult: Ok \(.*s\) \] \}$/)
  assert.match(stdout, /Exec\.pipeTo.*In scope: \$, .*\.exit/s)
})

row("a start-up file that is missing, a directory or not named is refused", function* () {
  const home = yield* tempDir
  for (const [arg, reason] of Object.entries({
    "--rc=nope": "no such file",
    "--rc=.": "directory",
    "--rc": "needs a file"
  })) {
    const { code, stderr } = yield* Exec.unchecked(executable(home, arg))
    same([code, stderr.includes(reason)], [2, true])
  }
})

it("a start-up file is cut between its statements", () => {
  const text = "#!/bin/x\n// note\nif (a) {\n}\nelse b\n\nc\n  // why\n  .d()\n`\n\n`\n1 1"
  const found = statementsOf(text).map(({ line, code }) => `${line}:${code}`)
  same(found, ["3:if (a) {\n}\nelse b", "7:c\n  .d()", "10:`\n\n`", "13:1 1"])
})

row("a history is shared, trimmed and made private, and survives a damaged line", function* () {
  const file = join(yield* tempDir, "history")
  writeFileSync(file, `${Array.from({ length: 1005 }, (_, n) => `"${n}"\n`).join("")}"cut`, { mode: 0o644 })
  const make = () => new History(file, noSecrets, assert.fail)
  const [a, b] = [make(), make()]
  same([a.open()[0], b.open().length, statSync(file).mode & 0o777], ["5", 1000, 0o600])
  a.add("f(\n1)\n")
  b.add("b\n")
  same(make().open().slice(-3), ["1004", "f(\n1)", "b"])
})

row("a history that cannot be kept warns once, and harms no other file", function* () {
  const dir = yield* tempDir
  writeFileSync(join(dir, "notes"), "text")
  symlinkSync("/dev/null", join(dir, "off"))
  for (const [name, count] of Object.entries({ notes: 1, "notes/history": 1, off: 0 })) {
    const warnings: Array<string> = []
    const history = new History(join(dir, name), noSecrets, (text) => warnings.push(text))
    same(history.open(), [])
    history.add("1")
    same(warnings.length, count)
  }
  same(readFileSync(join(dir, "notes"), "utf8"), "text")
})
