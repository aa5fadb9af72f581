// Uses the last commit's package for Effect 4 as a new user would, on the Node that runs this. It needs the npm registry.
import assert from "node:assert/strict"
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { basename, join } from "node:path"
import { assertPushes, compile, createProject, engineOn } from "./project.mjs"
import { run } from "./shell.mjs"
import { check, clone, entryPoints, readme, scratch, tool, version } from "./workshop.mjs"

const NAME = "effect-cmd-v4"
const archive = join(clone, run(clone, "npm", "run", "--silent", "pack:v4").split("\n").at(-1))
const archive3 = join(clone, run(clone, "npm", "pack", "--silent"))
const managers = { npm: ["npm", "install"], pnpm: [tool("pnpm", "10", ".bin/pnpm"), "add"] }
const tsc = tool("typescript", "latest", ".bin/tsc")

check("pack:v4 in a fresh clone makes the archive that the README names", () =>
  assert.deepEqual(readme.install4.slice(2), [`effect-cmd@file:path/to/${basename(archive)}`, "effect@4"])
)

for (const [manager, install] of Object.entries(managers)) {
  for (const name of [NAME, "effect-cmd"]) {
    check(`${manager}, as ${name}, on Node ${process.versions.node}: the example, the executable, the types`, () => {
      const dir = join(scratch, `${manager}-${name}`)
      const example = readme.example.replace('"effect-cmd"', `"${name}"`)
      createProject(dir, { ...readme, example }, [...install, `${name}@file:${archive}`, "effect@4"])
      assertPushes(dir, readme.start)
      assert.equal(run(dir, "node_modules/.bin/effect-cmd", "--version"), version)
      assert.equal(engineOn(dir, process.execPath, name), "native")
      run(dir, ...install, "--save-dev", "@types/node@22")
      const named = entryPoints.map((entry) => entry.replace("effect-cmd", name))
      compile(dir, tsc, readme.file, named)
    })
  }
}

const project = join(scratch, "npm-effect-cmd")

check("it brings no Effect 3, and its declarations name no adapter", () => {
  const { packages } = JSON.parse(readFileSync(join(project, "package-lock.json"), "utf8"))
  const effects = Object.entries(packages).filter(([path]) => /\/(effect|@effect\/[^/]+)$/.test(path))
  assert.deepEqual(
    effects.map(([path, { version }]) => `${path} ${version[0]}`),
    ["node_modules/@effect/platform-node-shared 4", "node_modules/effect 4"]
  )
  const dist = join(project, "node_modules/effect-cmd/dist")
  const declarations = readdirSync(dist, { recursive: true }).filter((name) => name.endsWith(".d.ts"))
  assert.deepEqual(
    declarations.filter((name) => readFileSync(join(dist, name), "utf8").includes("effect4/")),
    []
  )
})

check("publint", () => run(scratch, tool("publint", "0.3", ".bin/publint"), "run", archive, "--strict"))

check("a cassette and a report that either package writes open in the other", () => {
  const other = join(scratch, "effect-3")
  createProject(other, readme, ["npm", "install", archive3, ...readme.install.slice(3)])
  for (const dir of [project, other]) copyFileSync(new URL("stored.mjs", import.meta.url), join(dir, "stored.mjs"))
  for (const [writer, reader] of [
    [project, other],
    [other, project]
  ]) {
    const written = run(writer, process.execPath, "stored.mjs", "record", writer)
    assert.match(written, /^\d+ Ok,Error 3$/)
    assert.equal(run(reader, process.execPath, "stored.mjs", "replay", writer), written)
  }
})

for (const [name, source, effect, advice] of [
  ["effect-cmd", archive3, "effect@4", /with-effect-4-install-effect-cmd-v4\b/],
  [NAME, archive, "effect@3", /with-effect-3-install-effect-cmd\.js/]
]) {
  for (const [manager, install] of Object.entries({ ...managers, npm: [...managers.npm, "--legacy-peer-deps"] })) {
    check(`${name} beside ${effect}, by ${manager}, says which to install`, () => {
      const dir = join(scratch, `wrong-${manager}-${name}`)
      createProject(dir, readme, [...install, source, effect])
      for (const entry of [name, `${name}/Exec`, `${name}/Shell`]) {
        writeFileSync(join(dir, "main.mjs"), `import "effect/Effect"\nimport "${entry}"\n`)
        assert.throws(() => run(dir, process.execPath, "main.mjs"), advice)
      }
    })
  }
}
