import { existsSync } from "node:fs"
import { join } from "node:path"
import { Effect } from "effect"
import { Exec, Shell } from "effect-cmd"
import { js, read, same, tempDir } from "../support.mjs"

/** Runs the body in a new directory, which holds a/one.txt and a/b/two.txt. */
const inTree = (body) =>
  function* () {
    const dir = yield* tempDir
    yield* Shell.cd(dir)
    const fs = yield* Shell.fs
    yield* fs.makeDirectory("a/b", { recursive: true })
    yield* fs.writeFileString("a/one.txt", "1\n")
    yield* fs.writeFileString("a/b/two.txt", "2\n")
    yield* body(dir, fs)
  }

const slashed = (paths) => paths.map((path) => path.replaceAll("\\", "/"))

export default ({ test }) => {
  const inShell = (name, body) => test(name, inTree(body))

  inShell("commands get the shell's directory and variables", function* (dir) {
    yield* Shell.cd("a")
    yield* Shell.setEnv("A", "1")
    same(yield* Exec.text(js("out(process.cwd() + env.A)")), `${join(dir, "a")}1`)
  })

  inShell("glob finds files at any depth", function* () {
    same(slashed(yield* Shell.glob("**/*.txt")), ["a/b/two.txt", "a/one.txt"])
  })

  inShell("file tests take relative and absolute paths", function* (dir) {
    const tests = [Shell.test("-d", "a"), Shell.test("-f", join(dir, "a/one.txt")), Shell.test("-e", "none")]
    same(yield* Effect.all(tests), [true, true, false])
  })

  inShell("a tree is copied, moved and removed", function* (dir, fs) {
    yield* fs.copy("a", "copy")
    yield* Shell.move("copy", "moved")
    same([yield* Shell.compare("a/one.txt", "moved/one.txt"), read(dir, "moved/b/two.txt")], [true, "2\n"])
    yield* fs.remove("moved", { recursive: true })
    same([existsSync(join(dir, "moved")), yield* Shell.entries(".")], [false, ["a"]])
  })

  inShell("install replaces a file", function* (dir) {
    yield* Shell.install("a/one.txt", "a/b/two.txt", 0o755)
    same(read(dir, "a/b/two.txt"), "1\n")
  })
}
