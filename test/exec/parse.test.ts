import { inspect } from "node:util"
import { assert } from "@effect/vitest"
import { Effect, Redacted, Schema } from "effect"
import { $, Exec, NodeSpawner } from "effect-cmd"
import { refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { isEffect4 } from "../support/version.mjs"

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
  assert.strictEqual(error._tag, isEffect4 ? "SchemaError" : "ParseError")
  assert.notInclude(error.message, "hunter2")
})

const User = Schema.Struct({ user: Schema.Struct({ name: Schema.String, since: Schema.Date }) })
const userFrom = (text: string) => Exec.json(Exec.stdin($`cat`, text), User)

test("Exec.json reads a value from its JSON form", function* () {
  const { user } = yield* userFrom('{"user":{"name":"a","since":"1970-01-01T00:00:00.005Z"}}')
  assert.deepStrictEqual(user, { name: "a", since: new Date(5) })
})

test("an error of Exec.json names the command, the place and what it found", function* () {
  const { message } = yield* Effect.flip(userFrom('{"user":{"name":417}}'))
  for (const part of ["the output of `cat", '["user"]', '["name"]', "Expected string", "417"])
    assert.include(message, part)
  assert.match((yield* Effect.flip(userFrom("Warning: {}"))).message, /"Warning: {}" is not valid JSON/)
})

test("no view of that error shows a secret, in JSON or in other text", function* () {
  const Counts = Schema.Struct({ a: Schema.Number })
  for (const format of ['{"a":"%s"}', "%s"]) {
    const error = yield* Effect.flip(Exec.json($`printf ${format} ${Redacted.make("hunter2")}`, Counts))
    assert.include(error.message, "it holds a secret")
    assert.notInclude(JSON.stringify(error) + inspect(error, { depth: 20, customInspect: false }), "hunter2")
  }
})
