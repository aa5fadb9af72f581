import { dirname } from "node:path"
import type { ConfigError } from "effect/ConfigError"
import * as Effect from "effect/Effect"
import { expect } from "../exec/modifiers/modifier.js"
import { expectComplete, type Line } from "./continuation.js"
import { checkedAt, type Entry } from "./entry.js"

/** Zero-width characters come with pasted text, and Ctrl-Z ends the files of some DOS tools. */
const isBlank = (char: string): boolean => char === "\x1a" || /[\s\u200b\u200e\u200f\u2060]/.test(char)

const trim = (text: string): string => {
  let [start, end] = [0, text.length]
  while (start < end && isBlank(text.charAt(start))) start++
  while (end > start && isBlank(text.charAt(end - 1))) end--
  return text.slice(start, end)
}

const nameIn = (text: string): string => trim(text).replace(/^(["'])(.*)\1$/, "$2")

/** Sections match programs in any letter case and Unicode form. */
export const sectionName = (name: string): string => name.normalize().toLowerCase()

const readHeader = (line: string): string => {
  const inner = /^\[([^[\]]*)\]\s*(?:[#;].*)?$/s.exec(line)?.[1]
  expect(inner !== undefined, "write a section as [name], on a line of its own")
  const name = nameIn(inner)
  expect(name !== "", "the section has no name; write [default] or a program's name")
  expect(!/[\\/]/.test(name), "name a section for the program without its directory, and give the path as exe")
  expect(!/["“”‘’]/.test(name), "write the section's name without quotes")
  return sectionName(name)
}

const readPair = (line: string): { readonly key: string; readonly text: string } => {
  const at = line.search(/[=:]/)
  // Keys ignore dashes, so the flag `--timeout=5` would be mistaken for a key.
  expect(
    at > 0 && !line.startsWith("-"),
    "expected key = value, a [section] or a comment after # or ;. A value cannot span lines"
  )
  const rest = line.slice(at + 1)
  expect(!/^[=>]\s+[^\s#;]/.test(rest), "put a single = between the key and its value")
  return { key: nameIn(line.slice(0, at)), text: trim(rest) }
}

const indentOf = (raw: string): number =>
  (/^\s*/.exec(raw)?.[0] ?? "").replaceAll("\ufeff", "").replaceAll("\t", "    ").length

const significant = (lines: ReadonlyArray<string>): Array<Line> =>
  lines
    .map((raw, index) => ({ number: index + 1, indent: indentOf(raw), text: trim(raw) }))
    .filter(({ text }) => text !== "" && (!/^[#;]/.test(text) || text.includes("\0")))

const NOT_TEXT = "is not text in UTF-8, UTF-16 or Windows-1252, or holds a control character; save the file as UTF-8"

/** A file's entries. Their values keep quotes and comments, whose reading depends on the key. */
export const parseIni = (file: string, lines: ReadonlyArray<string>): Effect.Effect<Array<Entry>, ConfigError> =>
  Effect.gen(function* () {
    const entries: Array<Entry> = []
    let section: string | undefined
    const all = significant(lines)
    for (const [index, each] of all.entries()) {
      const line = each.text
      const place = `${file}:${each.number}`
      const isHeader = line.startsWith("[")
      yield* checkedAt(section === undefined || isHeader ? place : `${place}: [${section}]`, () => {
        expect(!/(?!\t)[\p{Cc}\ufffd]/u.test(line), NOT_TEXT)
        if (isHeader) {
          section = readHeader(line)
          return
        }
        const { key, text } = readPair(line)
        const shown = key.slice(0, 60)
        expect(section !== undefined, `${shown} is outside any section; put [default] or a program's [name] above it`)
        const where = `${place}: [${section}] ${shown}`
        entries.push({ where, section, key, text, source: "file", dir: dirname(file) })
      })
      const entry = isHeader ? undefined : entries.at(-1)
      if (entry) yield* checkedAt(entry.where, () => expectComplete(entry, each, all[index + 1]))
    }
    return entries
  })
