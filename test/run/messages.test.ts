import { inspect } from "node:util"
import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { $, Exec, ExecError, NodeSpawner, Redirect } from "effect-cmd"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { sh } from "../support/system.js"

const test = rowsOn(NodeSpawner.layer)
const messageOf = (exec: Exec.Exec) => Effect.map(Effect.flip(exec), (error) => error.message)
const quoted = (message: string) => message.split("\n").flatMap((line) => /^ {2}│ (.*)/.exec(line)?.[1] ?? [])

test("a message gives the command, the cause and the directory", function* () {
  assert.match(yield* messageOf(Exec.cwd($`false a`, "/")), /^`false a` exited with code 1 \(in \/, after .+\)$/)
  assert.include(yield* messageOf(sh("kill -9 $$")), "SIGKILL")
  assert.match(yield* messageOf(Exec.timeout($`sleep 300`, 20)), /`sleep 300`.*20 ?ms/)
  assert.include(yield* messageOf(Exec.maxOutput($`yes`, 10)), "Exec.maxOutput")
})

test("a message ends with the last 20 lines of stderr", function* () {
  const lines = quoted(yield* messageOf(sh("echo out; seq 100 >&2; exit 1")))
  assert.deepStrictEqual(
    lines,
    Array.from({ length: 20 }, (_, i) => String(81 + i))
  )
})

test("where stderr is empty, stdout takes its place", function* () {
  assert.deepStrictEqual(quoted(yield* messageOf(sh("echo out; exit 1"))), ["out"])
})

test("a message is bounded, whatever the command and its output", function* () {
  const noisy = sh("for i in $(seq 30); do printf '%0100000d\\n' 1; done >&2; exit 1", "x".repeat(100_000))
  for (const exec of [noisy, Exec.make("x".repeat(100_000)), Exec.cwd($`true`, "x".repeat(100_000))]) {
    assert.isBelow((yield* messageOf(exec)).length, 10_000)
  }
})

test("an error shows no environment", function* () {
  const error = yield* Effect.flip(Exec.env($`false`, { PLAIN: "not-for-logs" }))
  assert.notInclude(error.message + JSON.stringify(error) + inspect(error), "not-for-logs")
})

test("JSON has an error's fields, but not its output", function* () {
  const json = JSON.parse(JSON.stringify(yield* failure("NonZeroExit", sh("echo why >&2; exit 2"))))
  assert.include(json, { _tag: "NonZeroExit", code: 2, stderr: "why\n" })
  assert.notProperty(json, "output")
})

test("errors are instances of their classes", function* () {
  const error = yield* Effect.flip($`false`)
  assert.instanceOf(error, ExecError.NonZeroExit)
  assert.instanceOf(error, Error)
  assert.deepStrictEqual([error, new Error("x"), null].map(ExecError.isExecError), [true, false, false])
})

test("control characters in a word, a directory or the output do not reach a message", function* () {
  const odd = "a\x1b[2J\r\x07\x9b\u202eb"
  const echoes = sh('printf %s "$1" >&2; exit 1', odd)
  for (const exec of [echoes, Exec.make(odd), Exec.cwd($`true`, odd), Exec.stdin($`cat`, Redirect.file(odd))]) {
    assert.notMatch((yield* messageOf(exec)).replaceAll("\n", ""), /[\p{Cc}\u202e]/u)
  }
  assert.include(yield* messageOf(echoes), String.raw`a\u{1b}[2J\r\u{7}\u{9b}\u{202e}b`)
})
