import assert from "node:assert/strict"
import { join } from "node:path"
import { Effect } from "effect"
import { Exec, NodeSpawner } from "effect-cmd"
import { cat, dirWith, js, refusal, same, tempDir } from "../support.mjs"
import { systems } from "../systems.mjs"

export default ({ test, given, needs, system }) => {
  test("the built package is under test, and chooses the expected engine", function* () {
    assert.match(import.meta.resolve("effect-cmd"), /\/dist\/index\.js$/)
    same(yield* NodeSpawner.engine, systems[system].engines[0])
  })

  test("words arrive as they are", function* () {
    const words = ["", "a b", "'", '"', "$HOME", "%PATH%", "*", "\n", "\\", 'a\\"b\\', "é😀", "-n", "^&|<>"]
    same(JSON.parse(yield* Exec.text(js("out(JSON.stringify(args))", words))), words)
  })

  test("a program with no input reads its end at once", function* () {
    same(yield* Exec.text(cat), "")
  })

  test("a cwd that is missing, or is a file, is named", function* () {
    const dir = yield* dirWith("file", "")
    for (const cwd of [join(dir, "missing"), join(dir, "file")]) {
      same((yield* refusal("BadCwd", Exec.cwd(cat, cwd))).cwd, cwd)
    }
  })

  test("an argument of 200,000 bytes is too long", function* () {
    yield* refusal("TooLong", js("", "x".repeat(200_000)))
  })

  test("a NUL in a word is refused", function* () {
    yield* refusal("InvalidArgument", js("", "a\0b"))
  })

  given("posix", "a directory, or a file with no execute bit, is not executable", function* () {
    yield* refusal("NotExecutable", Exec.make(yield* tempDir))
    yield* refusal("NotExecutable", Exec.make(join(yield* dirWith("s", "#!/bin/sh\n", 0o644), "s")))
  })

  test("a missing interpreter is named", function* () {
    const exec = Exec.make(join(yield* dirWith("s", "#!/no/such-interpreter\n"), "s"))
    assert.match((yield* refusal("BadInterpreter", exec)).message, /such-interpreter/)
  })

  given("shell", "a script with no #! line runs under /bin/sh", function* () {
    same(yield* Exec.text(Exec.make(join(yield* dirWith("s", 'echo "$1"\n'), "s"), "a b")), "a b")
  })

  needs("shell", "a script gets its values as words", function* () {
    same(yield* Exec.text(Exec.shell`echo ${"a;  b"} | { read -r line; echo "[$line]"; }`), "[a;  b]")
  })

  test("20 commands run at once", function* () {
    const numbers = Array.from({ length: 20 }, (_, i) => String(i))
    const run = (N) => Exec.text(Exec.env(js("out(env.N)"), { N }))
    same(yield* Effect.forEach(numbers, run, { concurrency: "unbounded" }), numbers)
  })
}
