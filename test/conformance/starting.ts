import { closeSync, openSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, Redirect } from "effect-cmd"
import { refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { sh, tempDir } from "../support/system.js"
import { type Backend, dirWith, fixtureWords, locally } from "./backend.js"

export const starting = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  row("a cwd that is missing, or is a file, is named, and the program is not blamed", function* () {
    const dir = yield* dirWith("file", "")
    for (const cwd of [join(dir, "missing"), join(dir, "file")]) {
      for (const program of ["true", "./tool"]) {
        const error = yield* refusal("BadCwd", Exec.cwd(Exec.make(program), cwd))
        assert.include(error.message, cwd)
        assert.strictEqual(error.cwd, cwd)
      }
    }
  })

  row("a program whose own directory was deleted can import the library and run commands", function* () {
    const dir = yield* tempDir
    const exec = sh('cd "$DOOMED" && exec "$@"', fixtureWords(backend, "deleted-directory"))
    const { here, elsewhere } = JSON.parse(yield* locally(Exec.text(Exec.env(exec, { DOOMED: dir }))))
    assert.oneOf(here, ["ok", "BadCwd"])
    assert.strictEqual(elsewhere, "/")
  })

  row("a file with no execute bit suggests chmod", function* () {
    const dir = yield* dirWith("s", "#!/bin/sh\n", 0o644)
    const error = yield* refusal("NotExecutable", Exec.cwd(Exec.make("./s"), dir))
    assert.include(error.message, "chmod +x")
  })

  row("a directory is not executable", function* () {
    yield* refusal("NotExecutable", Exec.make(yield* tempDir))
  })

  row("a missing interpreter is named", function* () {
    const exec = Exec.cwd(Exec.make("./s"), yield* dirWith("s", "#!/no/such -x\n"))
    for (const variant of [exec, Exec.pipeTo(exec, Exec.make("cat"))]) {
      assert.include((yield* refusal("BadInterpreter", variant)).message, "/no/such")
    }
  })

  row("a #! line that ends in CRLF is a bad interpreter", function* () {
    const dir = yield* dirWith("s", "#!/bin/sh\r\necho hi\r\n")
    assert.match((yield* refusal("BadInterpreter", Exec.make(join(dir, "s")))).message, /CRLF|carriage return/)
  })

  row("a script with no #! line runs under /bin/sh", function* () {
    const dir = yield* dirWith("s", 'echo "$((1 + 1)) $1"\n')
    assert.strictEqual(yield* Exec.text(Exec.cwd(Exec.make("./s", "a b"), dir)), "2 a b")
  })

  row("a program that is open for writing is busy", function* () {
    const path = join(yield* dirWith("t", "#!/bin/sh\necho ran\n"), "t")
    yield* Effect.acquireUseRelease(
      Effect.sync(() => openSync(path, "a")),
      () => refusal("Busy", Exec.make(path)),
      (fd) => Effect.sync(() => closeSync(fd))
    )
    assert.strictEqual(yield* Exec.text(Exec.make(path)), "ran")
  })

  row("a file that a redirect wrote is closed before its run returns", function* () {
    const path = join(yield* dirWith("t", ""), "t")
    for (let i = 0; i < 20; i++) {
      yield* Exec.stdout(Exec.make("printf", "#!/bin/sh\necho %s\n", i), Redirect.file(path))
      assert.strictEqual(yield* Exec.text(Exec.make(path)), String(i))
    }
  })

  row("an argument of 200,000 bytes is too long, in a short message", function* () {
    const error = yield* refusal("TooLong", Exec.make("true", "x".repeat(200_000)))
    assert.isBelow(error.message.length, 1000)
  })

  row("running out of descriptors is an error that leaks nothing and passes", function* () {
    const exec = sh('ulimit -n 1024 && exec "$@"', fixtureWords(backend, "few-descriptors"))
    const { stdout, stderr } = yield* locally(exec)
    assert.deepStrictEqual(JSON.parse(stdout), { outcomes: ["OutOfResources", "ok"], later: "later", leaked: 0 })
    assert.strictEqual(stderr, "")
  })

  row("env is found in a clean environment, and prints nothing", function* () {
    assert.strictEqual(yield* Exec.text(Exec.cleanEnv(Exec.make("env"))), "")
  })

  row("cat with no input ends at once", function* () {
    assert.strictEqual(yield* Exec.text(Exec.make("cat")), "")
  })

  row("words arrive as they are", function* () {
    const words = ["", "a b", "'", '"', "$HOME", "*", "\n", "\\", "é😀", "-n"]
    assert.strictEqual(yield* Exec.text(Exec.make("printf", "[%s]", words)), words.map((word) => `[${word}]`).join(""))
  })
}
