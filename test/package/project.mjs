import assert from "node:assert/strict"
import { mkdirSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { run } from "./shell.mjs"

/** A user's new project: a git repository with a bare `origin` beside it, the README's example, and the package. */
export const createProject = (dir, readme, install) => {
  mkdirSync(dir)
  run(dir, "git", "init", "--bare", `${dir}.git`)
  run(dir, "git", "init", "--initial-branch=trunk")
  run(dir, "git", "remote", "add", "origin", `${dir}.git`)
  run(dir, "npm", "init", "--yes")
  run(dir, ...install)
  writeFileSync(join(dir, readme.file), readme.example)
}

/** Makes a commit, and requires that `command` brings it to `origin` and reports the step. */
export const assertPushes = (dir, command) => {
  const author = ["-c", "user.name=A User", "-c", "user.email=user@example.com", "-c", "commit.gpgSign=false"]
  run(dir, "git", ...author, "commit", "--allow-empty", "--message", command.join(" "))
  assert.match(run(dir, "sh", "-c", '"$@" 2>&1', "sh", ...command), /push/)
  assert.equal(run(`${dir}.git`, "git", "rev-parse", "trunk"), run(dir, "git", "rev-parse", "HEAD"))
}

/** The engine that the installed package picks on this runtime. */
export const engineOn = (dir, runtime, name = "effect-cmd") => {
  const source = `import { runSync } from "effect/Effect"
import { engine } from "${name}/NodeSpawner"
console.log(runSync(engine))
`
  writeFileSync(join(dir, "engine.mjs"), source)
  return run(dir, runtime, "engine.mjs")
}

/** Compiles the example and every entry point. With `skipLibCheck` off, each declaration file is checked too. */
export const compile = (dir, tsc, file, entryPoints) => {
  const compilerOptions = {
    target: "ES2023",
    module: "NodeNext",
    types: [],
    strict: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    skipLibCheck: false,
    noEmit: true
  }
  const everything = entryPoints.map((name, index) => `export * as entry${index} from "${name}"\n`)
  writeFileSync(join(dir, "everything.mts"), everything.join(""))
  writeFileSync(join(dir, "tsconfig.json"), JSON.stringify({ compilerOptions, files: [file, "everything.mts"] }))
  run(dir, tsc)
}
