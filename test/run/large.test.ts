import { assert } from "@effect/vitest"
import { FastCheck, Stream } from "effect"
import { $, Exec, NodeSpawner } from "effect-cmd"
import { rowsOn } from "../support/rows.js"

const row = rowsOn(NodeSpawner.layer)
const MiB = 2 ** 20

const oddities = [[0xff], [0xef, 0xbb, 0xbf], [0xe2, 0x82], [0xf0, 0x9f, 0x98, 0x80], [13, 10], [10], [0xc3, 0xa9]]

/** Large text is decoded a mebibyte at a time, so odd bytes are put where those pieces meet. */
const cases = FastCheck.record({
  filler: FastCheck.constantFrom("a", "é", "€", "a😀"),
  size: FastCheck.integer({ min: -2, max: 6 }).map((extra) => 2 * MiB + extra),
  odd: FastCheck.array(
    FastCheck.tuple(
      FastCheck.constantFrom(2, MiB, 2 * MiB),
      FastCheck.integer({ min: -2, max: 3 }),
      FastCheck.constantFrom(...oddities)
    ),
    { maxLength: 3 }
  )
})

row("a large capture gives the same text and bytes as decoding it whole", function* () {
  for (const { filler, size, odd } of FastCheck.sample(cases, { seed: 6, numRuns: 40 })) {
    const bytes = Buffer.alloc(size, filler)
    for (const [at, shift, sequence] of odd)
      Buffer.from(sequence).copy(bytes, Math.min(at + shift, size - sequence.length))
    const expected = bytes.toString().replace(/^\ufeff/, "")
    const exec = Exec.stdin($`cat`, bytes)
    const { stdout, stdoutBytes } = yield* exec
    const about = JSON.stringify({ filler, size, odd })
    assert.isTrue(stdout === expected && bytes.equals(stdoutBytes), about)
    assert.isTrue((yield* Exec.text(exec)) === expected.replace(/\r?\n$/, ""), about)
  }
})

row("many short lines can be folded", function* () {
  assert.strictEqual(yield* Stream.runFold(Exec.streamLines($`seq 100000`), 0, (count) => count + 1), 100_000)
  const count = (lines: Stream.Stream<string>) =>
    Stream.map(Stream.fromEffect(Stream.runFold(lines, 0, (n) => n + 1)), String)
  assert.strictEqual(yield* Exec.text(Exec.throughLines($`seq 100000`, count)), "100000")
})
