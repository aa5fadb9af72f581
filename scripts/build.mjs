import { execFileSync } from "node:child_process"
import { rmSync } from "node:fs"
import { createRequire } from "node:module"
import bundle from "./bundle.mjs"

const root = new URL("..", import.meta.url)
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc")

rmSync(new URL("dist", root), { recursive: true, force: true })
await bundle()
execFileSync(process.execPath, [tsc, "-p", "tsconfig.build.json"], { cwd: root, stdio: "inherit" })
