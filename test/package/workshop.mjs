// A fresh clone of the last commit, in a temporary folder that is kept only if a check fails.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { basename, join } from "node:path"
import { fileURLToPath } from "node:url"
import { readReadme } from "./readme.mjs"
import { run } from "./shell.mjs"

export const scratch = mkdtempSync(join(tmpdir(), "effect-cmd-package-"))
export const clone = join(scratch, "clone")

export const check = (name, body) => {
  try {
    body()
    console.log(`ok      ${name}`)
  } catch (error) {
    console.log(`FAILED  ${name}\n${error.message}`)
    process.exitCode = 1
  }
}

/** Installs a package in a folder of its own, and gives the path of one of its files. */
export const tool = (name, range, file) => {
  const dir = join(scratch, "tools", `${basename(name)}-${range}`)
  mkdirSync(dir, { recursive: true })
  run(dir, "npm", "install", "--prefix", dir, `${name}@${range}`)
  return join(dir, "node_modules", file)
}

run(scratch, "git", "clone", fileURLToPath(new URL("../..", import.meta.url)), clone)
export const readme = readReadme(clone)
export const { version } = JSON.parse(readFileSync(join(clone, "package.json"), "utf8"))
export const modules = readdirSync(join(clone, "src")).flatMap((name) => name.match(/^([A-Z]\w*)\.ts$/)?.[1] ?? [])
export const entryPoints = ["effect-cmd", ...modules.map((name) => `effect-cmd/${name}`)]

process.on("exit", (code) =>
  code ? console.log(`The projects are kept in ${scratch}`) : rmSync(scratch, { recursive: true })
)
