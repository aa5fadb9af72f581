import { expect, it } from "@effect/vitest"
import stringWidth from "string-width"
import { penAfter } from "../../src/internal/command/format/pen.js"
import { rowOf, wrap } from "../../src/internal/command/format/row.js"
import { stripAnsi } from "../../src/internal/text/ansi.js"

it.each([
  ["\x1b[1;31mx\x1b[22m", "\x1b[31m"],
  ["\x1b[31m\x1b[38;5;0m\x1b[48;2;1;2;3m", "\x1b[38;5;0m\x1b[48;2;1;2;3m"],
  ["\x1b[4;44m\x1b[m", ""],
  ["\x1b[1m\x1b[;32m\x1b[32m", "\x1b[32m"]
])("%j leaves %j on", (text, pen) => expect(penAfter("", text)).toBe(pen))

it.each([
  ["downloading\rdone\r", "done"],
  ["ab\b\bcd\x1b[1000Dxy", "xy"],
  ["a\tb\x07\x1b]0;title\x07", "a       b"],
  ["検査 one\x1b[6Gtwo", "検査 two"],
  ["\x1b[01;31m\x1b[Khit\x1b[m\x1b[K.", "\x1b[01m\x1b[31mhit\x1b[0m."]
])("%j ends up as %j", (line, text) => expect(rowOf(line).text).toBe(text))

it("wrapping loses nothing, fits, and leaves no colour on", () => {
  const text = rowOf("\x1b[31mred 検査検査検査 e\u0301👩‍🚀 \x1b[1maveryveryverylongword\x1b[39m end ".repeat(3)).text
  for (let width = 4; width < 50; width++) {
    for (const words of [true, false]) {
      const lines = [...wrap(text, width, words)]
      expect(stripAnsi(lines.join(""))).toBe(stripAnsi(text))
      expect(lines.filter((line) => stringWidth(line) > width || penAfter("", line) !== "")).toEqual([])
    }
  }
})
