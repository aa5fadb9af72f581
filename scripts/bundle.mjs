import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs"
import { dirname, isAbsolute, join } from "node:path"
import { fileURLToPath } from "node:url"
import { build } from "rolldown"

const root = fileURLToPath(new URL("..", import.meta.url))

/**
 * Beside the wrong Effect an import fails to resolve before any code has run, and all that Node says is which file
 * asked for it. So each entry first imports a file whose name is the advice, and which only the right Effect satisfies.
 */
const check = {
  "effect-cmd": {
    fileName: "internal/needs-effect-3--with-effect-4-install-effect-cmd-v4.js",
    code: 'import "effect/FiberId"'
  },
  "effect-cmd-v4": {
    fileName: "internal/needs-effect-4--with-effect-3-install-effect-cmd.js",
    code: 'import "effect/Latch"'
  }
}[JSON.parse(readFileSync(join(root, "package.json"), "utf8")).name]

/** Whether a module leads, by one kind of link, to one that passes the test. */
const reaches = (id, links, test) => {
  const reached = new Set([id])
  for (const each of reached) for (const next of links(each) ?? []) reached.add(next)
  return [...reached].some(test)
}

/**
 * Node resolves each chunk's imports anew, so there are only two that load at the start. One holds all that needs
 * `effect/Schema`, so that a program can do without it. What is only loaded on first use gets chunks of its own.
 */
const chunkOf = (id, graph) => {
  const info = (each) => graph.getModuleInfo(each)
  if (id === join(root, "src", "index.ts")) return null
  if (
    !reaches(
      id,
      (each) => info(each)?.importers,
      (each) => info(each)?.isEntry
    )
  )
    return null
  const needsSchema = reaches(
    id,
    (each) => info(each)?.importedIds,
    (each) => /^(effect\/Schema$|@effect\/platform)/.test(each)
  )
  return needsSchema ? "platform" : "core"
}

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
      postBanner: ({ isEntry }) => (isEntry ? `import "./${check.fileName}"` : ""),
      comments: { jsdoc: false },
      codeSplitting: { includeDependenciesRecursively: false, groups: [{ debugName: "start", name: chunkOf }] }
    },
    write: false
  })
  // A test run may be reading them: each is replaced whole, and the chunks come before what imports them.
  for (const { fileName, code } of [check, ...output.toSorted((a, b) => a.isEntry - b.isEntry)]) {
    const path = join(root, "dist", fileName)
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(`${path}.${process.pid}`, code)
    renameSync(`${path}.${process.pid}`, path)
  }
}
