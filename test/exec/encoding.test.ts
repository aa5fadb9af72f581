import { assert } from "@effect/vitest"
import { Stream } from "effect"
import { $, Exec, NodeSpawner } from "effect-cmd"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { sh } from "../support/system.js"

const test = rowsOn(NodeSpawner.layer)
const emitting = (hex: string, exec: Exec.Exec = $`cat`) => Exec.stdin(exec, Buffer.from(hex, "hex"))

const known = [
  ["windows-1252", "80938c9c9499e9", "€“Œœ”™é"],
  [" Latin1 ", "80e9", "€é"],
  ["iso-8859-15", "a4bd", "€œ"],
  ["iso-8859-16", "aabade", "ȘșȚ"],
  ["windows-1250", "a3f3649f", "Łódź"],
  ["windows-1251", "cff0e8e2e5f2", "Привет"],
  ["koi8-r", "f0d2c9d7c5d4", "Привет"],
  ["ibm866", "8fe0a8a2a5e2", "Привет"],
  ["macintosh", "8ea5", "é•"],
  ["shift_jis", "93fa967b8ceab1", "日本語ｱ"],
  ["euc-jp", "c6fccbdcb8ec", "日本語"],
  ["iso-2022-jp", "1b2442467c4b5c1b2842", "日本"],
  ["gbk", "d6d0cec4", "中文"],
  ["gb18030", "9439fc36", "😀"],
  ["big5", "a4a4a4e5", "中文"],
  ["euc-kr", "c7d1b1db8c63", "한글똠"],
  ["utf-16le", "e9003dd800de", "é😀"],
  ["utf-16be", "00e9d83dde00", "é😀"]
] as const

for (const [label, hex, text] of known) {
  test(`${label} decodes known bytes`, function* () {
    const exec = Exec.encoding(emitting(hex), label)
    assert.strictEqual(yield* Exec.text(exec), text)
    assert.strictEqual(yield* Stream.mkString(Exec.streamText(exec)), text)
  })
}

test("by default a byte order mark is dropped, and chooses UTF-16 before lines are split", function* () {
  for (const hex of ["efbbbfc48a0d0a62", "fffe0a010d000a006200", "feff010a000d000a0062"]) {
    assert.deepStrictEqual(yield* Exec.lines(emitting(hex)), ["Ċ", "b"])
    assert.deepStrictEqual([...(yield* Stream.runCollect(Exec.streamLines(emitting(hex))))], ["Ċ", "b"])
  }
})

test("a character that the output ends inside is U+FFFD", function* () {
  assert.strictEqual(yield* Stream.mkString(Exec.streamText(emitting("61e282"))), "a\ufffd")
})

test("an error's text is decoded too", function* () {
  const exec = Exec.encoding(emitting("80", sh("cat >&2; exit 1")), "windows-1252")
  assert.strictEqual((yield* failure("NonZeroExit", exec)).stderr, "€")
})
