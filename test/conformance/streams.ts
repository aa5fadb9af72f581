import { statSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect, Option, Stream } from "effect"
import { Exec } from "effect-cmd"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { isAlive, sh, tempDir } from "../support/system.js"
import { isEffect4 } from "../support/version.mjs"
import { type Backend, gated, toArray, utf8 } from "./backend.js"

const streamers: Record<
  string,
  (exec: Exec.Exec) => Stream.Stream<unknown, unknown, Effect.Effect.Context<Exec.Exec>>
> = { stream: Exec.stream, streamText: Exec.streamText, streamLines: Exec.streamLines, streamAll: Exec.streamAll }

export const streams = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  row("a line arrives while the child still runs, with any separator", function* () {
    const { exec, open } = yield* gated("printf '1\\r'; gate; printf '2\\r'")
    const lines = Stream.tap(Exec.streamLines(exec, { separator: "\r" }), () => open)
    assert.deepStrictEqual(yield* toArray(lines), ["1", "2"])
  })

  row("from chooses stderr", function* () {
    const exec = sh("echo out; printf 'a\\nb' >&2")
    assert.strictEqual(utf8(...(yield* toArray(Exec.stream(exec, { from: "stderr" })))), "a\nb")
    assert.strictEqual(yield* Stream.mkString(Exec.streamText(exec, { from: "stderr" })), "a\nb")
    assert.deepStrictEqual(yield* toArray(exec.pipe(Exec.streamLines({ from: "stderr" }))), ["a", "b"])
  })

  row("streamAll keeps each output's lines whole", function* () {
    const { exec, open } = yield* gated("printf o; echo err >&2; gate; printf ut")
    assert.deepStrictEqual(yield* toArray(Stream.tap(Exec.streamAll(exec), () => open)), [
      { source: "stderr", line: "err" },
      { source: "stdout", line: "out" }
    ])
  })

  row("all that was written is emitted before the failure, an unfinished line too", function* () {
    const seen: Array<string> = []
    const lines = Exec.streamLines(sh("echo a; printf b; echo why >&2; exit 1"))
    const error = yield* failure(
      "NonZeroExit",
      Stream.runForEach(lines, (line) => Effect.sync(() => seen.push(line)))
    )
    assert.deepStrictEqual([seen, error.stderr], [["a", "b"], "why\n"])
  })

  row("an error keeps the last 64 KiB of what was streamed", function* () {
    const exec = sh("seq 100000; seq 100000 >&2; exit 1")
    const { stdout, stderr } = yield* failure("NonZeroExit", Stream.runDrain(Exec.stream(exec)))
    for (const text of [stdout, stderr]) assert.deepStrictEqual([text.length, text.slice(-7)], [65_536, "100000\n"])
  })

  row("a consumer that has had enough stops the child", function* () {
    const first = yield* Stream.runHead(Exec.streamLines(sh("echo $$; exec yes")))
    assert.isFalse(isAlive(Number(Option.getOrThrow(first))))
  })

  row("a consumer that fails stops the child", function* () {
    const pid = yield* Effect.flip(Stream.runForEach(Exec.streamLines(sh("echo $$; exec sleep 300")), Effect.fail))
    assert.isFalse(isAlive(Number(pid)))
  })

  row("maxOutput limits one line, not the stream", function* () {
    assert.strictEqual(yield* Stream.runCount(Exec.streamLines(Exec.maxOutput(Exec.make("seq", 10_000), 100))), 10_000)
    for (const exec of [Exec.make("cat", "/dev/zero"), Exec.make("printf", "%0200d\\n", 1)]) {
      const error = yield* failure("OutputLimitExceeded", Stream.runDrain(Exec.streamLines(Exec.maxOutput(exec, 100))))
      assert.deepStrictEqual([error.stream, error.limit], ["stdout", 100])
    }
  })

  for (const [name, streamOf] of Object.entries(streamers)) {
    row(`${name}: the child cannot run ahead of a stalled reader`, function* () {
      const dir = yield* tempDir
      const writer = (log: string) =>
        sh('for i in $(seq 32); do head -c 1000000 /dev/zero; echo; printf . >> "$1"; done', join(dir, log))
      const megabytes = (log: string) => statSync(join(dir, log), { throwIfNoEntry: false })?.size ?? 0
      const pull = yield* Stream.toPull(streamOf(writer("stalled")))
      yield* pull
      // A twin that is read to its end shows that there was time to write everything.
      yield* Stream.runDrain(streamOf(writer("twin")))
      assert.isBelow(megabytes("stalled"), 10)
      assert.propertyVal(yield* Effect.flip(Effect.forever(pull)), "_tag", isEffect4 ? "Done" : "None")
      assert.strictEqual(megabytes("stalled"), 32)
    })
  }
}
