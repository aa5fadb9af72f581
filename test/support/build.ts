import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"
import { transformWithEsbuild } from "vite"

const root = fileURLToPath(new URL("../..", import.meta.url))

/**
 * Fixture programs import `effect-cmd` from `dist/`, as users do. A TypeScript loader in each of them would be
 * slow, and would add processes and descriptors to those that tests count.
 */
export default async function build() {
  for (const name of readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".ts")) continue
    const source = join(root, "src", name)
    const target = join(root, "dist", name.replace(/\.ts$/, ".js"))
    const { code } = await transformWithEsbuild(readFileSync(source, "utf8"), source, { target: "es2023" })
    mkdirSync(dirname(target), { recursive: true })
    // Another test run may be reading the file.
    writeFileSync(`${target}.${process.pid}`, code)
    renameSync(`${target}.${process.pid}`, target)
  }
}
