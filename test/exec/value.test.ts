import { inspect } from "node:util"
import { assert, it } from "@effect/vitest"
import { Redacted } from "effect"
import { $, Exec, NodeSpawner, Redirect } from "effect-cmd"
import { rowsOn } from "../support/rows.js"
import { sh, tempDir } from "../support/system.js"

it("an option leaves the Exec that it was given as it was", () => {
  const exec = $`ls`
  assert.notStrictEqual(Exec.show(exec.pipe(Exec.cwd("/"), Exec.env({ A: "1" }))), "ls")
  assert.strictEqual(String(exec), "ls")
})

it("stages gives each stage as an Exec", () => {
  const exec = Exec.pipeTo($`a 1`, Exec.pipeTo($`b`, $`c`))
  assert.deepStrictEqual(Exec.stages(exec).map(String), ["a 1", "b", "c"])
  assert.deepStrictEqual([Exec.show(exec), Exec.argv(exec)], ["a 1 | b | c", ["a", "1"]])
})

it("no view of an Exec shows a secret", () => {
  const secret = Redacted.make("hunter2")
  const exec = $`login ${secret}`.pipe(Exec.env({ TOKEN: secret }), Exec.stdin(secret))
  const views = [String(exec), Exec.argv(exec), JSON.stringify(exec), inspect(exec, { customInspect: false, depth: 9 })]
  assert.notInclude(views.join(), "hunter2")
})

rowsOn(NodeSpawner.layer)("a shown line does in sh what its options and redirects do", function* () {
  const dir = yield* tempDir
  const exec = sh('pwd; echo "$A" >&2').pipe(Exec.cwd(dir), Exec.env({ A: "it's" }), Exec.stderr(Redirect.fd(1)))
  assert.deepStrictEqual(yield* Exec.lines(sh(Exec.show(exec))), [dir, "it's"])
})
