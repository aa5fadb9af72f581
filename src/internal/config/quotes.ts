import { homedir } from "node:os"
import { expect } from "../exec/modifiers/modifier.js"

const CURLY = /^[“”„‘’‚«»]/
const USE_STRAIGHT = "has curly quotes; use straight ones, or put straight ones around them to keep them"

const unsure = (mark: string, what: string): string =>
  `${mark} may start a comment or be part of the value; put ${what} in quotes, or the comment on a line of its own`

export const expandHome = (path: string): string => path.replace(/^~(?=$|[\\/])/, () => homedir())

export interface Value {
  readonly text: string
  readonly isQuoted: boolean
}

/** Whether what follows a value without quotes can only be a comment. */
export type IsComment = (value: string, rest: string) => boolean

/** A file's value without its quotes and its comment. Nothing is an escape, so Windows paths stay whole. */
export const unquote = (raw: string, isComment: IsComment): Value => {
  expect(!CURLY.test(raw), USE_STRAIGHT)
  if (/^["']/.test(raw)) {
    const match = /^(?:"([^"]*)"|'([^']*)')(?:\s+[#;].*)?$/s.exec(raw)
    expect(match, "has a quote that does not close at the value's end; close it, or put the other kind around it all")
    return { text: match[1] ?? match[2] ?? "", isQuoted: true }
  }
  const at = raw.search(/(?<=\s)[#;]|^[#;](?=\S*\s+[^\s#;])/)
  if (at < 0) return { text: raw, isQuoted: false }
  const text = raw.slice(0, at).trimEnd()
  expect(isComment(text, raw.slice(at)), unsure(raw.charAt(at), "the value"))
  return { text, isQuoted: false }
}

const WINDOWS_PATH = /(?:^|=|^-\w)(?:[a-z]:|\.\.?|\\)\\/i

/**
 * Splits words as `sh` does, except that a backslash escapes only a quote or a space, and nothing in a Windows path.
 */
export const splitWords = (text: string, mayHoldComment: boolean): Array<string> => {
  expect(
    !/^(?:"-[^"\s]*\s[^"]*"|'-[^'\s]*\s[^']*')$/.test(text),
    'the quotes make all of this one argument; drop them for several, or for one open them later, as in --name="a b"'
  )
  const words: Array<string> = []
  let word: string | undefined
  let quote: string | undefined
  for (let at = 0; at < text.length; at++) {
    const [char, next] = [text.charAt(at), text.charAt(at + 1)]
    const canEscape = char === "\\" && (quote === undefined ? /["'\s]/.test(next) : quote === '"' && next === quote)
    if (canEscape && !WINDOWS_PATH.test(`${word?.slice(0, 256) ?? ""}\\`)) {
      expect(quote ?? !word?.includes("\\"), "a backslash may be an escape or end a path; use single quotes")
      word = (word ?? "") + text.charAt(++at)
    } else if (quote !== undefined) {
      if (char === quote) quote = undefined
      else word += char
    } else if (/\s/.test(char)) {
      if (word !== undefined) words.push(word)
      word = undefined
    } else if (char === '"' || char === "'") {
      quote = char
      word ??= ""
    } else {
      expect(!CURLY.test(char) || (word !== undefined && char === "’"), USE_STRAIGHT)
      expect(word !== undefined || !mayHoldComment || !/[#;]/.test(char), unsure(char, "that argument"))
      word = word === undefined && char === "~" && /[\\/]/.test(next) ? homedir() : (word ?? "") + char
    }
  }
  expect(
    quote === undefined,
    `has a ${quote} that is never closed; close it, or put the other kind of quotes around it`
  )
  return word === undefined ? words : [...words, word]
}
