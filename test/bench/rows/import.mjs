import assert from "node:assert/strict"

/** Imports the modules together, as static imports would, and gives an export of the first for the check. */
const importing =
  (name, ...specifiers) =>
  async () =>
    (await Promise.all(specifiers.map((specifier) => import(specifier))))[0][name]

const ours = importing("text", "effect-cmd/Exec", "effect-cmd/NodeSpawner")

export default {
  title: () => "importing `Exec` and `NodeSpawner`",
  process: "cold",
  size: 1,
  rounds: 5,
  baseline: "effect/Stream",
  metrics: [{ of: "time", targets: { native: 1.25, portable: 1.25 } }],
  note: "Each peer imports what it needs to run a command. No layer is built in the time, and `--scale` has no effect.",
  contenders: {
    "effect/Stream": importing("runFold", "effect/Stream"),
    native: ours,
    portable: ours,
    execa: importing("execa", "execa"),
    zx: importing("$", "zx"),
    tinyexec: importing("x", "tinyexec"),
    platform: importing(
      "make",
      "@effect/platform/Command",
      "@effect/platform-node/NodeCommandExecutor",
      "@effect/platform-node/NodeFileSystem"
    )
  },
  check: (exported) => assert.equal(typeof exported, "function")
}
