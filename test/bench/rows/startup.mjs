import assert from "node:assert/strict"
import { fileURLToPath } from "node:url"

const script = (name) => () => [process.execPath, fileURLToPath(new URL(`../programs/${name}.mjs`, import.meta.url))]

const names = ["effect", "native", "portable", "child_process", "execa", "zx", "tinyexec", "platform"]

export default {
  title: () => "a one-step suite with the README's imports, whole process",
  size: 1,
  rounds: 7,
  baseline: "effect",
  metrics: [{ of: "time", targets: { native: 1.15, portable: 1.15 } }],
  note: "The baseline imports `effect` and calls `execFileSync` once. Each peer runs one `echo hi`.",
  programs: Object.fromEntries(names.map((name) => [name, script(name)])),
  check: (output) => assert.match(output, /^hi$/m)
}
