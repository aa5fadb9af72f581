import { inspect } from "node:util"
import { assert } from "@effect/vitest"
import { Effect, Logger, LogLevel, Stream } from "effect"
import { $, Exec, NodeSpawner } from "effect-cmd"
import { rowsOn } from "../support/rows.js"
import { recordSpans } from "../support/spans.js"
import { sh } from "../support/system.js"

const test = rowsOn(NodeSpawner.layer)

test("a run is a span with OpenTelemetry's process attributes", function* () {
  const [output, [, span]] = yield* $`echo 'a b'`.pipe(Exec.cwd("/"), Effect.withSpan("outer"), recordSpans)
  assert.deepStrictEqual([span?.name, span?.parent, span?.exit?._tag], ["exec echo", "outer", "Success"])
  assert.deepInclude(span?.attributes, {
    "process.executable.name": "echo",
    "process.command_args": ["echo", "a b"],
    "process.pid": output.pid,
    "process.exit.code": 0,
    "process.working_directory": "/"
  })
})

test("a failed run's span fails, whether it was collected or streamed", function* () {
  for (const run of [Effect.asVoid(sh("exit 3")), Stream.runDrain(Exec.stream(sh("exit 3")))]) {
    const [, spans] = yield* recordSpans(Effect.flip(run))
    const seen = spans.map(({ name, exit, attributes }) => [name, exit?._tag, attributes["process.exit.code"]])
    assert.deepStrictEqual(seen, [["exec sh", "Failure", 3]])
  }
})

test("a program that is not found has a span too", function* () {
  const [, spans] = yield* recordSpans(Effect.flip($`effect-cmd-missing`))
  assert.deepStrictEqual(
    spans.map(({ name, exit }) => [name, exit?._tag]),
    [["exec effect-cmd-missing", "Failure"]]
  )
})

test("a run logs one line, at the debug level", function* () {
  const logs: Array<string> = []
  const logger = Logger.map(Logger.logfmtLogger, (line) => logs.push(line))
  const run = Effect.provide($`echo hello`, Logger.replace(Logger.defaultLogger, logger))
  yield* run
  assert.deepStrictEqual(logs, [])
  yield* Logger.withMinimumLogLevel(run, LogLevel.Debug)
  assert.lengthOf(logs, 1)
  assert.match(logs.join(), /level=DEBUG.*echo hello/)
})

test("a failed run's span holds none of its output", function* () {
  const quoting = Exec.stdin($`cat`, Exec.stream(sh("echo row-$((40 + 2)) >&2; exit 1")))
  for (const run of [sh("echo row-$((40 + 2)) >&2; exit 1"), sh("echo row-$((40 + 2)); kill $$"), quoting]) {
    const [error, spans] = yield* recordSpans(Effect.flip(run))
    assert.include(error.message, "row-42")
    assert.include(inspect(spans, { depth: null }), error.headline)
    assert.notInclude(inspect(spans, { depth: null, showHidden: true }), "row-42")
  }
})

test("a run's span is a client's, and has an error type exactly when the code is not 0", function* () {
  const [, spans] = yield* recordSpans(Effect.all([$`true`, Exec.unchecked($`false`), Exec.exitCode(sh("kill $$"))]))
  assert.deepStrictEqual(
    spans.map(({ kind, attributes }) => [kind, attributes["process.exit.code"], attributes["error.type"]]),
    [
      ["client", 0, undefined],
      ["client", 1, "NonZeroExit"],
      ["client", 143, "KilledBySignal"]
    ]
  )
})

test("Exec.propagateTrace gives the child its run's span, unless the variable is set", function* () {
  const traced = Exec.propagateTrace(sh('echo "$TRACEPARENT"'))
  const [parent, [span]] = yield* recordSpans(Exec.text(traced))
  assert.strictEqual(parent, `00-${span?.traceId}-${span?.spanId}-01`)
  assert.strictEqual(yield* Exec.text(Exec.env(traced, { TRACEPARENT: "own" })), "own")
  assert.strictEqual(yield* Effect.withTracerEnabled(Exec.text(Exec.cleanEnv(traced)), false), "")
})
