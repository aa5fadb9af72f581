import { assert, it } from "@effect/vitest"
import * as fc from "effect/FastCheck"
import { LineSplitter } from "../../src/internal/text/lines.js"
import { breaks, cut } from "../support/chunks.js"

const split = (chunks: Array<string>, separator?: string) => {
  const splitter = new LineSplitter(separator)
  return [...chunks.flatMap((chunk) => splitter.push(chunk)), ...splitter.end()]
}

it.each([
  ["", undefined, []],
  ["\n", undefined, [""]],
  ["a\r\nb\n\nc", undefined, ["a", "b", "", "c"]],
  ["a\rb\r\r\nc\r", undefined, ["a\rb\r", "c\r"]],
  ["a\r\nb\n", "\n", ["a\r", "b"]],
  ["a\0b\n\0", "\0", ["a", "b\n"]],
  ["a---b--", "--", ["a", "-b"]]
])("splits %j at %j", (text, separator, lines) => {
  assert.deepStrictEqual(split([text], separator), lines)
})

it("gives the same lines, and counts the same unfinished bytes, wherever chunks break", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "b", "é", "\r", "\n"), maxLength: 30, size: "max" })
  const separator = fc.constantFrom(undefined, undefined, "\n", "\r", "\r\n", "aa", "aba", "é\n")
  fc.assert(
    fc.property(text, separator, breaks, (text, separator, places) => {
      const expected = text.split(separator ?? /\r?\n/)
      const last = expected.pop() ?? ""
      const splitter = new LineSplitter(separator)
      const lines = cut(text, places).flatMap((chunk) => splitter.push(chunk))
      assert.deepStrictEqual(lines, expected)
      assert.strictEqual(splitter.pending, Buffer.byteLength(last))
      assert.deepStrictEqual(splitter.end(), last === "" ? [] : [last])
    }),
    { seed: 3, numRuns: 3000 }
  )
})

// Searching the whole line again for each chunk would read 8 TB, and run into the test's timeout.
it.each([undefined, "<end>"])("takes one huge line in many chunks, with separator %j", (separator) => {
  const chunks = new Array<string>(500_000).fill("<end".repeat(16))
  const lines = split([...chunks, separator ?? "\r\n"], separator)
  assert.deepStrictEqual(
    lines.map((line) => line.length),
    [32_000_000]
  )
})
