import { statSync, symlinkSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, Redirect } from "effect-cmd"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { sh, tempDir } from "../support/system.js"
import { type Backend, dirWith, fixtureWords, locally, rowNeeding } from "./backend.js"

export const options = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  row("cwd is where the child, its PWD, ./tool and redirects start", function* () {
    const dir = yield* dirWith("tool", "#!/bin/sh\npwd -P\n")
    assert.strictEqual(yield* Exec.text(Exec.cwd(Exec.make("./tool"), dir)), dir)
    assert.strictEqual(yield* Exec.text(Exec.cwd(Exec.make("printenv", "PWD"), dir)), dir)
    yield* Exec.make("printf", "abc").pipe(Exec.stdout(Redirect.file("out")), Exec.cwd(dir))
    assert.strictEqual(statSync(join(dir, "out")).size, 3)
  })

  row("the later option wins", function* () {
    const dir = yield* tempDir
    assert.strictEqual(yield* Exec.make("pwd").pipe(Exec.cwd("/"), Exec.cwd(dir), Exec.text), dir)
  })

  row("env adds, merges and unsets", function* () {
    const exec = sh('echo "$A|$B|${C-unset}|${HOME-unset}|${EMPTY-unset}|${PATH:+inherited}"').pipe(
      Exec.env({ A: "1", B: "1", C: "1", EMPTY: "" }),
      Exec.env({ B: "a=b 'c'", C: undefined, HOME: undefined })
    )
    assert.strictEqual(yield* Exec.text(exec), "1|a=b 'c'|unset|unset||inherited")
  })

  row("cleanEnv keeps only what was set, in either order", function* () {
    const env = Exec.make("env")
    assert.strictEqual(yield* env.pipe(Exec.env({ "a.b": "1" }), Exec.cleanEnv, Exec.text), "a.b=1")
    assert.strictEqual(yield* env.pipe(Exec.cleanEnv, Exec.env({ A: "1" }), Exec.text), "A=1")
  })

  rowNeeding(backend, "umask", "umask is for the child alone, and for its redirects", function* () {
    const dir = yield* tempDir
    const usual = yield* Exec.text(sh("umask"))
    yield* sh(": > own").pipe(Exec.stdout(Redirect.file("redirected")), Exec.cwd(dir), Exec.umask(0o007))
    for (const name of ["own", "redirected"]) assert.strictEqual(statSync(join(dir, name)).mode & 0o777, 0o660, name)
    assert.strictEqual(yield* Exec.text(sh("umask")), usual)
  })

  rowNeeding(backend, "umask", "umask leaves the environment as it is", function* () {
    const exec = Exec.make("env").pipe(Exec.cleanEnv, Exec.env({ "a.b": "1" }), Exec.umask(0o077))
    assert.strictEqual(yield* Exec.text(exec), "a.b=1")
  })

  rowNeeding(backend, "umask", "a path that holds = is the program, whatever the variables are called", function* () {
    const tool = join(yield* tempDir, "os=linux")
    symlinkSync("/bin/sh", tool)
    const exec = Exec.make(tool, "-c", "echo ran").pipe(Exec.env({ "-a": "1", "b.c": "2" }))
    for (const variant of [exec, Exec.umask(exec, 0o022), Exec.cleanEnv(exec)]) {
      assert.strictEqual(yield* Exec.text(variant), "ran")
    }
  })

  rowNeeding(backend, "user", "user sets the child's ids", function* () {
    const ids = sh("id -u; id -g").pipe(Exec.cwd("/"))
    const own = (yield* Exec.lines(ids)).map(Number)
    // Only root may become another user.
    const [uid = -1, gid = -1] = own[0] === 0 ? [65534, 65534] : own
    assert.deepStrictEqual(yield* Exec.lines(Exec.user(ids, { uid, gid })), [String(uid), String(gid)])
  })

  rowNeeding(backend, "newSession", "newSession gives each child a session of its own", function* () {
    const ids = Exec.lines(Exec.newSession(sh("echo $$; ps -o sess= -p $$")))
    const [[pid, session], [, other]] = [yield* ids, yield* ids]
    assert.notStrictEqual(session, other)
    if (!backend.lacks.includes("leader")) assert.strictEqual(Number(session), Number(pid))
  })

  row("maxOutput allows exactly its limit on each stream", function* () {
    const output = yield* Exec.maxOutput(sh("printf 12345; printf 12345 >&2"), 5)
    assert.deepStrictEqual([output.stdout, output.stderr, output.truncated], ["12345", "12345", false])
    for (const [stream, fd] of [
      ["stdout", 1],
      ["stderr", 2]
    ] as const) {
      const error = yield* failure("OutputLimitExceeded", Exec.maxOutput(sh(`printf 123456 >&${fd}`), 5))
      assert.deepStrictEqual([error.stream, error.limit, error.code], [stream, 5, 1])
    }
  })

  row("maxOutput can keep the end instead", function* () {
    const output = yield* Exec.maxOutput(Exec.make("seq", 100_000), 13, { overflow: "truncate" })
    assert.deepStrictEqual([output.stdout, output.truncated], ["99999\n100000\n", true])
  })

  row("echo shows and captures; foreground shows and reads; a plain run shows nothing", function* () {
    const { stdout, stderr } = yield* locally(sh('echo typed | "$@"', fixtureWords(backend, "shows-output")))
    const captured = JSON.stringify(["echo out\n", "echo err\n", "", ""])
    assert.strictEqual(stdout, `echo out\ntyped\nforeground out\n${captured}\n`)
    assert.strictEqual(stderr, "echo err\nforeground err\n")
  })

  row("concurrent runs keep their own options", function* () {
    const numbers = Array.from({ length: 20 }, (_, i) => String(i))
    const run = (N: string) => Exec.text(Exec.env(Exec.make("printenv", "N"), { N }))
    assert.deepStrictEqual(yield* Effect.forEach(numbers, run, { concurrency: "unbounded" }), numbers)
  })
}
