// Lets `npm start`, `npm test` and `npm pack` work in a fresh clone, and after a pull that changed the lock file.
import { spawnSync } from "node:child_process"
import { existsSync, readFileSync } from "node:fs"

/** The project, or the folder in it that is named. */
const root = new URL(`../${process.argv[2] ?? "."}/`, import.meta.url)
const packagesOf = (name) => {
  const file = new URL(name, root)
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")).packages : {}
}

const installed = packagesOf("node_modules/.package-lock.json")
const isMissing = ([path, wanted]) => path !== "" && !wanted.optional && installed[path]?.version !== wanted.version

if (Object.entries(packagesOf("package-lock.json")).some(isMissing)) {
  // The flags of the npm command that started this one are inherited, and the bundler's binary is an optional package.
  const install = "npm ci --include=dev --include=optional --no-dry-run"
  const { status } = spawnSync(install, { cwd: root, shell: true, stdio: ["ignore", 2, 2] })
  process.exitCode = status ?? 1
}
