// Uses the last commit as a new user would, outside the checkout. It needs the npm registry, and Linux on x64.
import assert from "node:assert/strict"
import { basename, join } from "node:path"
import { pathToFileURL } from "node:url"
import { assertPushes, compile, createProject, engineOn } from "./project.mjs"
import { run } from "./shell.mjs"
import { check, clone, entryPoints, modules, readme, scratch, tool, version } from "./workshop.mjs"

const archive = join(clone, run(clone, "npm", "pack", "--silent"))
check("npm pack in a fresh clone makes the archive that the README names", () =>
  assert.equal(`path/to/${basename(archive)}`, readme.install[2])
)

for (const [from, source] of Object.entries({ archive, git: `git+${pathToFileURL(clone)}` })) {
  for (const [engine, flags] of Object.entries({ native: [], portable: ["--omit=optional"] })) {
    check(`${["installed from", from, ...flags].join(" ")}: the example, the executable, the ${engine} engine`, () => {
      const dir = join(scratch, `${from}-${engine}`)
      createProject(dir, readme, [
        ...readme.install.map((word) => (word.startsWith("path/to/") ? source : word)),
        ...flags
      ])
      assertPushes(dir, readme.start)
      assert.equal(run(dir, "node_modules/.bin/effect-cmd", "--version"), version)
      assert.equal(engineOn(dir, process.execPath), engine)
    })
  }
}

const project = join(scratch, "archive-native")

check("on Bun: the example, the portable engine", () => {
  const bun = tool("@oven/bun-linux-x64", "1", "@oven/bun-linux-x64/bin/bun")
  assertPushes(project, [bun, readme.file])
  assert.equal(engineOn(project, bun), "portable")
})

check("publint", () => run(scratch, tool("publint", "0.3", ".bin/publint"), "run", archive, "--strict"))

check("@arethetypeswrong/cli", () => {
  const attw = tool("@arethetypeswrong/cli", "0.18", ".bin/attw")
  run(scratch, attw, archive, "--profile", "esm-only", "--entrypoints", ".", ...modules)
})

run(project, "npm", "install", "--save-dev", "@types/node@20")
for (const range of ["5.9", "latest"]) {
  const tsc = tool("typescript", range, ".bin/tsc")
  check(`the declarations on TypeScript ${range} (${run(scratch, tsc, "--version")})`, () =>
    compile(project, tsc, readme.file, entryPoints)
  )
}
