import { inspect } from "node:util"
import { assert } from "@effect/vitest"
import { Cause, Effect, Logger, LogLevel, Redacted, Schema, Stream } from "effect"
import { Exec } from "effect-cmd"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { recordSpans } from "../support/spans.js"
import { sh } from "../support/system.js"
import type { Backend } from "./backend.js"

// Quoting and escaping change the middle, so a leak is found by either end.
const value = `hunter'"2 swordfish`
const leak = /hunter|swordfish/
const secret = Redacted.make(value)
const echoes = sh('echo "bad $1" >&2; echo "$1"; exit 1', secret)

/** Everything that a failed run shows or stores, as text. */
const traces = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.gen(function* () {
    const logs: Array<string> = []
    const logger = Logger.map(Logger.jsonLogger, (line) => logs.push(line))
    const [cause, spans] = yield* Effect.sandbox(effect).pipe(
      Effect.flip,
      Effect.tap(Effect.logError),
      Effect.provide(Logger.replace(Logger.defaultLogger, logger)),
      Logger.withMinimumLogLevel(LogLevel.All),
      recordSpans
    )
    const error = Cause.squash(cause)
    assert(Cause.isFailure(cause) && error instanceof Error)
    const deeply = { depth: 12, maxStringLength: null }
    return {
      message: error.message,
      stack: String(error.stack),
      fields: inspect({ ...error }, deeply),
      json: JSON.stringify(error),
      inspect: inspect(error, deeply),
      cause: Cause.pretty(cause, { renderErrorCause: true }),
      logs: logs.join("\n"),
      spans: inspect(spans, deeply)
    }
  })

export const secrets = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  const failures: Record<string, Effect.Effect<unknown, unknown, Effect.Effect.Context<Exec.Exec>>> = {
    "an argument": echoes,
    "a flag": sh('echo "$1" >&2; exit 1', { token: secret }),
    "a variable": Exec.env(sh('echo "$TOKEN" >&2; exit 1'), { TOKEN: secret }),
    "an input": Exec.stdin(sh("cat >&2; exit 1"), secret),
    "another stage's argument": Exec.pipeTo(Exec.make("echo", secret), sh("cat >&2; exit 1")),
    "a streamed command": Stream.runDrain(Exec.streamLines(echoes)),
    "a killed command": sh('echo "$1"; kill -KILL $$', secret),
    "a command that timed out": Exec.timeout(sh('echo "$1"; sleep 300', secret), 50),
    "a missing program": Exec.make("effect-cmd-missing", secret),
    "a command that cannot start": Exec.cwd(echoes, "/no/such"),
    "output whose start was cut off": Exec.maxOutput(sh('printf %s "$1" >&2; exit 1', secret), 11, {
      overflow: "truncate"
    }),
    "output that is not the JSON expected": Exec.json(Exec.make("echo", secret), Schema.Number),
    "JSON of the wrong shape": Exec.json(
      sh(`printf '["%s"]' "$(echo "$1" | sed 's/"/\\\\"/')"`, secret),
      Schema.Number
    ),
    "the output of Exec.secret": Exec.secret(Exec.stdin(sh("cat; exit 1"), value))
  }

  for (const [name, effect] of Object.entries(failures)) {
    row(`a secret in ${name} is in no message, field, JSON, cause, log or span`, function* () {
      for (const [where, text] of Object.entries(yield* traces(effect))) assert.notMatch(text, leak, where)
    })
  }

  row("an error shows where the secret was, and its output is unmasked", function* () {
    const error = yield* failure("NonZeroExit", echoes)
    assert.deepStrictEqual([error.stderr, error.output.stderr], ["bad <redacted>\n", `bad ${value}\n`])
    assert.include(error.command, "<redacted>")
  })

  row("what a runner returns is left alone", function* () {
    assert.strictEqual(yield* Exec.text(Exec.make("echo", secret)), value)
  })
}
