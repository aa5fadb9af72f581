import { assert } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import { $, Exec, NodeSpawner } from "effect-cmd"
import { refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"

const test = rowsOn(NodeSpawner.layer)

test("Exec.parse splits and unquotes as a template does", function* () {
  const line = ` printf '[%s]' "a b" c\\ d '' '$HOME'\n`
  assert.strictEqual(yield* Exec.parse(line).pipe(Exec.args("*"), Exec.text), "[a b][c d][][$HOME][*]")
})

test("Exec.parse refuses what a shell would interpret, and what is no command", function* () {
  for (const line of ["a | b", "a $HOME", "a *", "A=1 b", "a 'b", "a\nb", "a\0", " ", undefined as never]) {
    yield* refusal("InvalidArgument", Exec.parse(line))
  }
})

test("Exec.json needs no schema", function* () {
  const exec = $`echo '{"a":[1]}'`
  for (const run of [Exec.json(exec), exec.pipe(Exec.json()), exec.pipe(Exec.json)]) {
    assert.deepStrictEqual(yield* run, { a: [1] })
  }
  const error = yield* Effect.flip(Exec.json($`echo ${Redacted.make("hunter2-token")}`))
  assert.strictEqual(error._tag, "ParseError")
  assert.notInclude(error.message, "hunter2")
})
