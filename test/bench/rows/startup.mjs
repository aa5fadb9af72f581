import assert from "node:assert/strict"
import { fileFor } from "../contenders.mjs"

const script = (name) => () => [process.execPath, fileFor(name, `programs/${name.replace("native4", "native")}.mjs`)]

const names = [
  "effect",
  "native",
  "native4",
  "portable",
  "child_process",
  "execa",
  "zx",
  "tinyexec",
  "platform",
  "ChildProcess4"
]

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
