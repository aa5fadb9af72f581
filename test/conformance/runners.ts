import { assert } from "@effect/vitest"
import { Duration, Effect, Redacted, Schema } from "effect"
import { Exec, Redirect } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { sh, tempDir } from "../support/system.js"
import { isEffect4 } from "../support/version.mjs"
import { type Backend, utf8 } from "./backend.js"

const printf = (format: string) => Exec.make("printf", format)

export const runners = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  row("a run gives its Output", function* () {
    const output = yield* sh("echo $$; echo err >&2")
    assert.deepStrictEqual([output.stdout, output.stderr], [`${output.pid}\n`, "err\n"])
    assert.deepStrictEqual([utf8(output.stdoutBytes), utf8(output.stderrBytes)], [output.stdout, "err\n"])
    assert.deepStrictEqual([output.code, output.signal, output.truncated, output.captures], [0, null, false, {}])
    assert.deepStrictEqual(
      output.stages.map(({ pid, code }) => [pid, code]),
      [[output.pid, 0]]
    )
    assert.strictEqual(String(output), output.stdout)
    assert.isTrue(Duration.greaterThan(output.duration, Duration.zero))
  })

  row("each run starts afresh", function* () {
    const third = Exec.cwd(sh("printf x >> log; cat log; [ $(cat log) = xxx ]"), yield* tempDir)
    assert.strictEqual((yield* Effect.retry(third, { times: 5 })).stdout, "xxx")
  })

  row("text drops one final line break, and nothing else", function* () {
    const texts = yield* Effect.forEach(["a\n", "a\r\n", " a \n\n", "a\r", ""], (text) => Exec.text(printf(text)))
    assert.deepStrictEqual(texts, ["a", "a", " a \n", "a\r", ""])
  })

  row("bytes are exact", function* () {
    assert.deepStrictEqual([...(yield* Exec.bytes(printf("\\357\\273\\277\\000\\n")))], [0xef, 0xbb, 0xbf, 0, 10])
  })

  row("secret is text, redacted", function* () {
    assert.strictEqual(Redacted.value(yield* Exec.secret(printf("token\n"))), "token")
  })

  row("lines end at LF or CRLF", function* () {
    assert.deepStrictEqual(yield* Exec.lines(printf("a\r\n\nb\rc\nd")), ["a", "", "b\rc", "d"])
    assert.deepStrictEqual(yield* Exec.lines(printf("")), [])
  })

  row("json decodes, or fails with ParseError", function* () {
    const json = Exec.json(Schema.Struct({ n: Schema.NumberFromString }))
    assert.deepStrictEqual(yield* json(printf('{"n":"1"}\n')), { n: 1 })
    for (const text of ['{"n":1}', "{", ""])
      assert.strictEqual((yield* Effect.flip(json(printf(text))))._tag, isEffect4 ? "SchemaError" : "ParseError")
    assert.include((yield* Effect.flip(json(printf("a")))).message, "the output of `printf a`")
    yield* failure("NonZeroExit", json(sh("echo oops; exit 1")))
  })

  row("exitCode gives any status", function* () {
    const codes = yield* Effect.forEach(["exit 0", "exit 255", "kill -KILL $$"], (script) => Exec.exitCode(sh(script)))
    assert.deepStrictEqual(codes, [0, 255, 137])
  })

  row("succeeds follows okCodes, even when unchecked", function* () {
    const one = sh("exit 1")
    const execs = [sh("exit 0"), one, Exec.okCodes(one, [1]), Exec.unchecked(one), sh("kill -KILL $$")]
    assert.deepStrictEqual(yield* Effect.forEach(execs, (exec) => Exec.succeeds(exec)), [
      true,
      false,
      true,
      false,
      false
    ])
  })

  row("exitCode and succeeds still fail on a missing program and on a timeout", function* () {
    for (const run of [Exec.exitCode, Exec.succeeds]) {
      yield* failure("CommandNotFound", Effect.asVoid(run(Exec.make("effect-cmd-missing"))))
      yield* failure("CommandTimeout", Effect.asVoid(run(Exec.timeout(Exec.make("sleep", 300), 20))))
    }
  })

  row("foreground follows the rule of success", function* () {
    assert.strictEqual((yield* failure("NonZeroExit", Exec.foreground(sh("exit 4")))).code, 4)
  })

  row("stdout cannot be a value once it was sent elsewhere", function* () {
    yield* refusal("InvalidArgument", Exec.text(Exec.stdout(printf("a"), Redirect.devNull)))
  })
}
