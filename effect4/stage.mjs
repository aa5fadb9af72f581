// Writes stage/: a copy of the project in Effect 4's spelling, with this folder's own files laid over it.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs"
import { dirname, join, relative } from "node:path"
import { fileURLToPath } from "node:url"
import { translate } from "./translate.mjs"

const here = fileURLToPath(new URL(".", import.meta.url))
const root = dirname(here)
const stage = join(here, "stage")

const COPIED = ["src", "test", "scratchpad", "scripts", "bin", "docs", "README.md", "LICENSE", "tsconfig.build.json"]
const OWN = ["src", "test", "tsconfig.json", "vitest.config.ts"]
/** The folder of adapters for each folder of code. Scripts that stand for a user's get none. */
const ADAPTERS = { src: "src/internal/effect4", test: "test/support/effect4" }

const filesIn = (base, names) =>
  names
    .filter((name) => existsSync(join(base, name)))
    .flatMap((name) =>
      statSync(join(base, name)).isFile()
        ? name
        : filesIn(
            base,
            readdirSync(join(base, name)).map((each) => join(name, each))
          )
    )

const read = (...path) => readFileSync(join(...path), "utf8")

const adaptersFor = (file) => (module, name) => {
  const folder = file.endsWith(".ts") && ADAPTERS[file.split(/[\\/]/)[0]]
  if (!folder || !existsSync(join(here, folder, `${module}.ts`))) return undefined
  if (!read(here, folder, `${module}.ts`).match(`export (const|\\{) ${name}\\b`)) return undefined
  return `./${relative(dirname(file), join(folder, module)).replaceAll("\\", "/")}.js`.replace(/^\.\/\.\./, "..")
}

/** The package's manifest: this folder's peers and dependencies, and the rest as in `effect-cmd`. */
const manifest = () => {
  const { scripts, devDependencies, ...shared } = JSON.parse(read(root, "package.json"))
  const { name, dependencies, peerDependencies } = JSON.parse(read(here, "package.json"))
  // No declaration leads to an adapter's.
  const files = [...shared.files, `!dist/${relative("src", ADAPTERS.src)}`]
  const all = { ...shared, name, files, dependencies: { ...dependencies, ...shared.dependencies }, peerDependencies }
  return `${JSON.stringify(all, null, 2)}\n`
}

const files = new Map([["package.json", { content: manifest() }]])
for (const [base, names] of [
  [root, COPIED],
  [here, OWN]
]) {
  for (const file of filesIn(base, names)) {
    const isTranslated = base === root && /\.(ts|mjs)$/.test(file)
    const content = isTranslated ? translate(read(base, file), adaptersFor(file)) : readFileSync(join(base, file))
    files.set(file, { content, mode: statSync(join(base, file)).mode })
  }
}

files.set("vitest.shared.ts", { content: read(root, "vitest.config.ts") })

for (const file of filesIn(stage, COPIED)) if (!files.has(file)) rmSync(join(stage, file))
for (const [file, { content, mode }] of files) {
  mkdirSync(dirname(join(stage, file)), { recursive: true })
  writeFileSync(join(stage, file), content, { mode })
}
if (!existsSync(join(stage, "node_modules")))
  symlinkSync(join(here, "node_modules"), join(stage, "node_modules"), "junction")
