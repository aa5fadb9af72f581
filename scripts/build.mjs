import { execFileSync } from "node:child_process"
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { createRequire } from "node:module"
import bundle from "./bundle.mjs"

const root = new URL("..", import.meta.url)
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc")

rmSync(new URL("dist", root), { recursive: true, force: true })
await bundle()
// Types are left to `npm run check`, so that an install from git does not wait for them.
execFileSync(process.execPath, [tsc, "-p", "tsconfig.build.json", "--noCheck"], { cwd: root, stdio: "inherit" })

// Since version 6, TypeScript loads Node's types only if something asks for them, and the declarations use them.
for (const name of readdirSync(new URL("dist", root)).filter((each) => each.endsWith(".d.ts"))) {
  const file = new URL(`dist/${name}`, root)
  writeFileSync(file, `/// <reference types="node" />\n${readFileSync(file, "utf8")}`)
}
