import { mkdirSync, readdirSync, renameSync, writeFileSync } from "node:fs"
import { dirname, isAbsolute, join } from "node:path"
import { fileURLToPath } from "node:url"
import { build } from "rolldown"

const root = fileURLToPath(new URL("..", import.meta.url))

/** With all that they import, these are what it takes to run a command on this machine. */
const core =
  /src[\\/]internal[\\/](exec[\\/](build|inspect|runners|streams|stage|modifiers[\\/](options|pty|descriptors))|spawner[\\/]node)\.ts$/

/** Writes the JavaScript of dist/. Node takes a millisecond for each module that it loads, so they are joined. */
export default async function bundle() {
  const { output } = await build({
    cwd: root,
    input: readdirSync(join(root, "src")).flatMap((name) => (name.endsWith(".ts") ? `src/${name}` : [])),
    external: (name) => !name.startsWith(".") && !name.startsWith("src/") && !isAbsolute(name),
    platform: "node",
    transform: { target: "node20.19" },
    preserveEntrySignatures: "allow-extension",
    output: {
      chunkFileNames: "internal/[name]-[hash].js",
      comments: { jsdoc: false },
      codeSplitting: { groups: [{ name: "core", test: core }] }
    },
    write: false
  })
  // A test run may be reading them: each is replaced whole, and the chunks come before what imports them.
  for (const { fileName, code } of output.toSorted((a, b) => a.isEntry - b.isEntry)) {
    const path = join(root, "dist", fileName)
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(`${path}.${process.pid}`, code)
    renameSync(`${path}.${process.pid}`, path)
  }
}
