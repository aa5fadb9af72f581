import { assert, describe, it } from "@effect/vitest"
import { TextDecoder as Standard } from "@exodus/bytes/encoding.js"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import { defaultEncoding, type Encoding, loadEncoding } from "../../src/internal/text/decoding.js"
import { breaks, cut } from "../support/chunks.js"

const hex = (text: string) => Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"))

/** Bytes at the edges of UTF-8's ranges, of surrogates, of marks, and of ISO-2022-JP's escapes. */
const edgy = hex("00 0a 1b 24 28 30 41 42 7f 80 81 8e 8f 90 9f a0 a1 bb bf c0 c2 d8 dc df e0 ed ef f0 f4 f5 fe ff")
const bytes = fc
  .array(fc.oneof({ arbitrary: fc.constantFrom(...edgy), weight: 5 }, fc.nat(255)), { maxLength: 24, size: "max" })
  .map((list) => Uint8Array.from(list))

const inChunks = (encoding: Encoding, chunks: Array<Uint8Array>) => {
  const decoder = encoding.decoder()
  return chunks.map((chunk) => decoder.push(chunk)).join("") + decoder.end()
}

const load = (label: string) => Effect.flatMap(loadEncoding(label), Effect.fromNullable)

describe("the default encoding", () => {
  it("gives what the Encoding Standard gives, wherever chunks break", () => {
    const start = fc.constantFrom("", "", "efbbbf", "efbbbfefbbbf", "efbb", "fffe", "fffefffe", "feff", "ff", "fe")
    fc.assert(
      fc.property(start, bytes, breaks, (start, rest, places) => {
        const all = Uint8Array.from([...hex(start), ...rest])
        const label = { fffe: "utf-16le", feff: "utf-16be" }[Buffer.from(all).toString("hex", 0, 2)] ?? "utf-8"
        const expected = new Standard(label).decode(all)
        assert.strictEqual(defaultEncoding.decode(all), expected)
        assert.strictEqual(inChunks(defaultEncoding, cut(all, places)), expected)
      }),
      { seed: 1, numRuns: 5000 }
    )
  })

  it.each([
    ["61", "a"],
    ["ef bb", ""],
    ["ff", ""],
    ["61 ff", "a\ufffd"],
    ["61 c3", "a"],
    ["61 c0", "a\ufffd"],
    ["61 f0 9f 98", "a"],
    ["61 f4 8f", "a"],
    ["61 f4 90", "a\ufffd\ufffd"],
    ["61 f0 8f", "a\ufffd\ufffd"],
    ["61 e0 9f", "a\ufffd\ufffd"],
    ["61 ed a0", "a\ufffd\ufffd"],
    ["ff fe 61 00 3d d8", "a"]
  ])("of %s, holds back only what could still be a mark or a character", (input, text) => {
    assert.strictEqual(defaultEncoding.decoder().push(hex(input)), text)
  })

  it("neither changes a chunk nor relies on it afterwards", () => {
    const decoder = defaultEncoding.decoder()
    const chunk = hex("fe ff 00 61 00")
    assert.strictEqual(decoder.push(chunk), "a")
    assert.deepStrictEqual(chunk, hex("fe ff 00 61 00"))
    chunk.fill(0xff)
    assert.strictEqual(decoder.push(hex("62")), "b")
  })
})

describe("a labelled encoding", () => {
  const labels = [
    "utf-8",
    "utf-16le",
    "utf-16be",
    "latin1",
    "sjis",
    "euc-jp",
    "iso-2022-jp",
    "gb18030",
    "big5",
    "euc-kr"
  ]

  it.effect.each(labels)("%s does not depend on where chunks break", (label) =>
    Effect.map(load(label), (encoding) =>
      fc.assert(
        fc.property(bytes, breaks, (all, places) => inChunks(encoding, cut(all, places)) === encoding.decode(all)),
        { seed: 2, numRuns: 500 }
      )
    )
  )

  it.effect.each([
    ["utf-8", "ef bb bf 61", "a"],
    ["utf-8", "ff fe 61", "\ufffd\ufffda"],
    ["utf-16le", "ff fe 61 00", "a"],
    ["utf-16be", "ff fe 00 61", "\ufffea"],
    ["windows-1252", "ef bb bf 61", "ï»¿a"]
  ] as const)("drops only its own mark: %j", ([label, input, text]) =>
    Effect.map(load(label), (encoding) => assert.strictEqual(encoding.decode(hex(input)), text))
  )

  it.effect.each(["", "klingon", "iso-2022-kr"])("%j has no decoder", (label) =>
    Effect.map(loadEncoding(label), (encoding) => assert.isUndefined(encoding))
  )
})
