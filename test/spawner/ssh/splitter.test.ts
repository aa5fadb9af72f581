import { assert, it } from "@effect/vitest"
import * as fc from "effect/FastCheck"
import { Splitter } from "../../../src/internal/spawner/ssh/wire.js"
import { cut } from "../../support/chunks.js"

const TOKEN = "0123456789abcdef01234567"
const MARK = `\x1e${TOKEN}`

/** Bytes, as Latin-1, that come as close to a mark as they can without being one. */
const data = fc
  .array(
    fc.oneof(
      fc.constantFrom("\0", "\x1e", "\n", "\xff", TOKEN),
      fc.nat(MARK.length - 1).map((length) => MARK.slice(0, length)),
      fc.string({ maxLength: 3 })
    ),
    { maxLength: 5 }
  )
  .map((pieces) => pieces.join(""))
  .filter((text) => !text.includes(MARK))

const message = fc.oneof(fc.string({ unit: "binary" }), fc.constant(MARK)).map((text) => text.replaceAll("\0", ""))

/** Each message, with the data that follows it. */
const split = (chunks: ReadonlyArray<Uint8Array>) => {
  const splitter = new Splitter(TOKEN)
  const found: Array<[string, string]> = []
  for (const part of [...chunks.flatMap((chunk) => splitter.push(chunk)), ...splitter.end()]) {
    const last = found.at(-1)
    if (typeof part === "string") found.push([part, ""])
    else if (last) last[1] += Buffer.from(part).toString("latin1")
    else assert.fail("data came before the first message")
  }
  return found
}

it("any chunking gives the same messages and data, without what came before the first message", () => {
  const property = fc.property(
    data,
    fc.array(fc.tuple(message, data), { maxLength: 4 }),
    fc.array(fc.nat(400), { maxLength: 30 }),
    (noise, parts, places) => {
      const framed = parts.flatMap(([text, bytes]) => [Buffer.from(`${MARK}${text}\0`), Buffer.from(bytes, "latin1")])
      const whole = new Uint8Array(Buffer.concat([Buffer.from(noise, "latin1"), ...framed]))
      for (const chunks of [[whole], cut(whole, places), Array.from(whole, (byte) => Uint8Array.of(byte))]) {
        assert.deepStrictEqual(split(chunks), parts)
      }
    }
  )
  fc.assert(property, { seed: 8, numRuns: 500 })
})

it("a message that is cut short is not taken for data", () => {
  assert.deepStrictEqual(split([Buffer.from(`${MARK}hello\0data${MARK}exi`)]), [["hello", "data"]])
})
