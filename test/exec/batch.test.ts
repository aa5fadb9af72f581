import { assert, it } from "@effect/vitest"
import { Effect, FastCheck, Stream } from "effect"
import { $, Exec, NodeSpawner, TestSpawner } from "effect-cmd"
import { rowsOn } from "../support/rows.js"

const test = rowsOn(NodeSpawner.layer)

test("pieces of text and bytes, empty or large, reach a program whole and in order", function* () {
  const large = FastCheck.constantFrom("é".repeat(40_000), "x".repeat(70_000), new Uint8Array(70_000).fill(7))
  const piece = FastCheck.oneof(FastCheck.string(), FastCheck.uint8Array(), FastCheck.constant(""), large)
  for (const pieces of FastCheck.sample(FastCheck.array(piece), { seed: 9, numRuns: 25 })) {
    const expected = Buffer.concat(pieces.map((each) => Buffer.from(each)))
    const stream = Stream.fromIterable(pieces)
    assert.isTrue(expected.equals(yield* $`cat`.pipe(Exec.stdin(stream), Exec.bytes)))
    assert.isTrue(expected.equals(yield* Exec.bytes(Exec.stage(() => stream))))
  }
})

it.live("rows that arrive together are written together", () =>
  Effect.gen(function* () {
    const rows = Stream.fromIterable(Array.from({ length: 1000 }, (_, n) => `${n}\n`))
    const sizes = ({ stdin }: TestSpawner.Request) =>
      Effect.map(Stream.runCollect(stdin), (writes) => ({ stdout: String([...writes].length) }))
    const writes = $`cat`.pipe(Exec.stdin(rows), Exec.text)
    assert.strictEqual(yield* Effect.provide(writes, TestSpawner.layer([TestSpawner.on("cat", sizes)])), "1")
  })
)
