// Runs the suite in topics/ on other systems, against the built package. See docs/systems.md.
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { parseArgs } from "node:util"
import bundle from "../../scripts/bundle.mjs"
import { hosts } from "./hosts/hosts.mjs"

const { values, positionals: names } = parseArgs({
  allowPositionals: true,
  options: { filter: { type: "string", short: "t" }, engine: { type: "string" }, verbose: { type: "boolean" } }
})

if (names.length === 0 || !names.every((name) => Object.hasOwn(hosts, name))) {
  console.error("usage: npm run test:systems -- NAME… [-t REGEX] [--engine native|portable] [--verbose]")
  console.error(`NAME is one of: ${Object.keys(hosts).join(", ")}`)
  process.exit(2)
}

await bundle()
// Node reads these certificates at each start. Only the installers need them.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env
const runner = fileURLToPath(new URL("runner.mjs", import.meta.url))

for (const name of names) {
  const scratch = mkdtempSync(join(tmpdir(), "effect-cmd-suite-"))
  try {
    const words = (settings) => [runner, JSON.stringify({ name, ...values, ...settings })]
    const { status, signal, error } = hosts[name]({ words, scratch, env })
    if (status !== 0) process.exitCode = 1
    if (status === null) console.error(`${name}: the suite did not end by itself: ${error?.message ?? signal}`)
  } finally {
    rmSync(scratch, { recursive: true, force: true })
  }
}
