import { mkdirSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Option } from "effect"
import { Exec } from "effect-cmd"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { tempDir } from "../support/system.js"
import { type Backend, dirWith } from "./backend.js"

const saying = (text: string) => `#!/bin/sh\necho ${text}\n`
const tool = Exec.make("effect-cmd-tool")
const dirWithTool = (text: string, mode?: number) => dirWith("effect-cmd-tool", saying(text), mode)

export const lookup = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  row("a missing program says where it was looked for", function* () {
    const dir = yield* tempDir
    const error = yield* failure("CommandNotFound", Exec.searchPath(tool, [dir]))
    assert.deepStrictEqual([error.code, error.program, error.searchPath], [127, "effect-cmd-tool", [dir]])
  })

  row("a missing path is not found", function* () {
    const error = yield* failure("CommandNotFound", Exec.cwd(Exec.make("./tool"), yield* tempDir))
    assert.strictEqual(error.program, "./tool")
  })

  row("a name is never split, and ~ is never expanded", function* () {
    assert.match((yield* failure("CommandNotFound", Exec.make("echo hello"))).message, /space/)
    assert.match((yield* failure("CommandNotFound", Exec.make("~/tool"))).message, /expand/)
  })

  row("the child's PATH is searched", function* () {
    assert.strictEqual(yield* Exec.text(Exec.env(tool, { PATH: yield* dirWithTool("found") })), "found")
    yield* failure("CommandNotFound", Exec.env(Exec.make("true"), { PATH: yield* tempDir }))
  })

  row("the parent's PATH is searched where the child has none", function* () {
    assert.notMatch(yield* Exec.text(Exec.env(Exec.make("env"), { PATH: undefined })), /^PATH=/m)
  })

  row("a relative directory in the path starts at cwd", function* () {
    const exec = tool.pipe(Exec.env({ PATH: "." }), Exec.cwd(yield* dirWithTool("here")))
    assert.strictEqual(yield* Exec.text(exec), "here")
  })

  row("what is not an executable file is skipped", function* () {
    const holdsDirectory = yield* tempDir
    mkdirSync(join(holdsDirectory, "effect-cmd-tool"))
    const dirs = [holdsDirectory, yield* dirWithTool("plain", 0o644), yield* dirWithTool("right")]
    assert.strictEqual(yield* Exec.text(Exec.searchPath(tool, dirs)), "right")
  })

  row("nothing is cached", function* () {
    const first = yield* dirWithTool("first")
    const run = Exec.text(Exec.searchPath(tool, [first, yield* dirWithTool("second")]))
    assert.strictEqual(yield* run, "first")
    rmSync(join(first, "effect-cmd-tool"))
    assert.strictEqual(yield* run, "second")
  })

  row("preferLocal looks in node_modules/.bin first, from cwd upwards", function* () {
    const project = yield* tempDir
    mkdirSync(join(project, "node_modules/.bin"), { recursive: true })
    mkdirSync(join(project, "src"))
    writeFileSync(join(project, "node_modules/.bin/uname"), saying("local"), { mode: 0o755 })
    const uname = Exec.cwd(Exec.make("uname"), join(project, "src"))
    assert.strictEqual(yield* Exec.text(Exec.preferLocal(uname)), "local")
    assert.notStrictEqual(yield* Exec.text(uname), "local")
  })

  row("which gives the path, or nothing", function* () {
    const dir = yield* dirWithTool("found")
    const found = yield* Exec.which("effect-cmd-tool", { searchPath: [dir] })
    assert.deepStrictEqual(found, Option.some(join(dir, "effect-cmd-tool")))
    assert.deepStrictEqual(yield* Exec.which("effect-cmd-tool"), Option.none())
    assert.match(Option.getOrThrow(yield* Exec.which("sh")), /^\/.*\/sh$/)
  })
}
