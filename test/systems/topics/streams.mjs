import assert from "node:assert/strict"
import { statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { Effect, Stream } from "effect"
import { Exec } from "effect-cmd"
import { exists, failure, js, same, tempDir, toArray } from "../support.mjs"

export default ({ test }) => {
  test("a line arrives while the child still runs, and each output's lines stay whole", function* () {
    const file = join(yield* tempDir, "open")
    const lines = Exec.streamAll(js("out('o'); err('err\\n'); await gate(args[0]); out('ut')", file))
    same(yield* toArray(Stream.tap(lines, () => Effect.sync(() => writeFileSync(file, "")))), [
      { source: "stderr", line: "err" },
      { source: "stdout", line: "out" }
    ])
  })

  test("from chooses stderr", function* () {
    same(yield* Stream.mkString(Exec.streamText(js("out('a'); err('b')"), { from: "stderr" })), "b")
  })

  test("all that was written is emitted before the failure", function* () {
    const seen = []
    const lines = Exec.streamLines(js("out('a\\nb'); err('why'); exit(1)"))
    const error = yield* failure(
      "NonZeroExit",
      Stream.runForEach(lines, (line) => Effect.sync(() => seen.push(line)))
    )
    same([seen, error.stderr], [["a", "b"], "why"])
  })

  test("a consumer that has had enough stops the child", function* () {
    const [pid] = yield* toArray(Stream.take(Exec.streamLines(js("for (;;) out(process.pid + '\\n')")), 1))
    same(exists(Number(pid)), false)
  })

  test("the child cannot run ahead of a stalled reader", function* () {
    const dir = yield* tempDir
    const script = "for (let i = 0; i < 32; i++) { fs.appendFileSync(args[0], '.'); out(Buffer.alloc(1e6)) }"
    const writer = (log) => Exec.stream(js(script, join(dir, log)))
    const pull = yield* Stream.toPull(writer("stalled"))
    yield* pull
    // A twin that is read to its end shows that there was time to write everything.
    yield* Stream.runDrain(writer("twin"))
    assert(statSync(join(dir, "stalled")).size < 10)
    yield* Effect.flip(Effect.forever(pull))
    same(statSync(join(dir, "stalled")).size, 32)
  })
}
