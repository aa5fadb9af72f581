import { mkdirSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { Effect, Option } from "effect"
import { Exec } from "effect-cmd"
import { settings } from "../settings.mjs"
import { dirWith, failure, isWindows, same, tempDir } from "../support.mjs"

const tool = Exec.make("effect-cmd-tool")
const file = isWindows ? "effect-cmd-tool.cmd" : "effect-cmd-tool"
const saying = (text) => (isWindows ? `@echo ${text}\r\n` : `#!${settings.node}\nconsole.log("${text}")\n`)
const dirWithTool = (text, mode) => dirWith(file, saying(text), mode)

export default ({ test, given }) => {
  test("a missing program says where it was looked for", function* () {
    const dir = yield* tempDir
    const error = yield* failure("CommandNotFound", Exec.searchPath(tool, [dir]))
    same([error.code, error.program, error.searchPath.at(-1)], [127, "effect-cmd-tool", dir])
  })

  test("a relative path starts at cwd", function* () {
    const exec = Exec.make("./effect-cmd-tool")
    same(yield* Exec.text(Exec.cwd(exec, yield* dirWithTool("here"))), "here")
    yield* failure("CommandNotFound", Exec.cwd(exec, yield* tempDir))
  })

  test("the child's PATH is searched", function* () {
    same(yield* Exec.text(Exec.env(tool, { PATH: yield* dirWithTool("found") })), "found")
  })

  test("a directory of that name is skipped, and nothing is cached", function* () {
    const dirs = [yield* tempDir, yield* dirWithTool("first"), yield* dirWithTool("second")]
    mkdirSync(join(dirs[0], file))
    const run = Exec.text(Exec.searchPath(tool, dirs))
    same(yield* run, "first")
    rmSync(join(dirs[1], file))
    same(yield* run, "second")
  })

  given("posix", "a file with no execute bit is skipped", function* () {
    const dirs = [yield* dirWithTool("plain", 0o644), yield* dirWithTool("right")]
    same(yield* Exec.text(Exec.searchPath(tool, dirs)), "right")
  })

  test("preferLocal looks in node_modules/.bin, from cwd upwards", function* () {
    const project = yield* tempDir
    for (const dir of ["node_modules/.bin", "src"]) mkdirSync(join(project, dir), { recursive: true })
    writeFileSync(join(project, "node_modules/.bin", file), saying("local"), { mode: 0o755 })
    same(yield* tool.pipe(Exec.cwd(join(project, "src")), Exec.preferLocal, Exec.text), "local")
  })

  test("which gives the path, or nothing", function* () {
    const dir = yield* dirWithTool("found")
    const found = yield* Effect.flatten(Exec.which("effect-cmd-tool", { searchPath: [dir] }))
    same(found.toLowerCase(), join(dir, file).toLowerCase())
    same(Option.isNone(yield* Exec.which("effect-cmd-tool")), true)
  })
}
