import { execFileSync } from "node:child_process"
import { rmSync } from "node:fs"
import { createRequire } from "node:module"
import bundle from "./bundle.mjs"

const root = new URL("..", import.meta.url)
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc")

rmSync(new URL("dist", root), { recursive: true, force: true })
await bundle()
// Types are left to `npm run check`, so that an install from git does not wait for them.
execFileSync(process.execPath, [tsc, "-p", "tsconfig.build.json", "--noCheck"], { cwd: root, stdio: "inherit" })
