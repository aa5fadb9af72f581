import { expect } from "../../exec/modifiers/modifier.js"
import { isWindows, volumeOf } from "../../plan/paths.js"
import { messageOf } from "../../text/realms.js"
import { expandBraces } from "./braces.js"

/** A star, one literal character, or a test of one character. */
type Token = typeof star | string | ((char: string) => boolean)

const star = Symbol("star")

const classes = new Map(
  Object.entries({
    alnum: /[\p{L}\d]/u,
    alpha: /\p{L}/u,
    blank: /[ \t]/,
    cntrl: /\p{Cc}/u,
    digit: /\d/,
    graph: /[^\p{C}\s]/u,
    lower: /\p{Ll}/u,
    print: /\P{C}/u,
    punct: /[\p{P}\p{S}]/u,
    space: /\s/,
    upper: /\p{Lu}/u,
    xdigit: /[\da-f]/i
  })
)

/** A `]` that comes first is a member of the set, and a `[` that is never closed is literal. */
const tokenSyntax = /\[(?:[!^]|(?![!^]))(?:\]|(?!\]))(?:\[:\w+:\]|\\.|(?!\[:\w+:\])[^\]\\])*\]|\\.|./gsu
const memberSyntax = /\[:(\w+):\]|\\?(.)(?:-\\?(.))?/gsu

const code = (char: string): number => char.codePointAt(0) ?? 0

const bracket = (inside: string): Token => {
  const isNegated = /^[!^]/.test(inside)
  const members = [...inside.slice(isNegated ? 1 : 0).matchAll(memberSyntax)]
  return (char) =>
    isNegated !==
    members.some(([, name, low = "", high = low]) =>
      name ? classes.get(name)?.test(char) : code(low) <= code(char) && code(char) <= code(high)
    )
}

const toToken = (text: string): Token => {
  if (text === "*") return star
  if (text === "?") return () => true
  if (text.length > 1 && text.startsWith("[")) return bracket(text.slice(1, -1))
  return text.length > 1 && text.startsWith("\\") ? text.slice(1) : text
}

const tokensOf = (segment: string): Array<Token> => (segment.match(tokenSyntax) ?? []).map(toToken)

/** Only the latest star is ever retried, where a regular expression would take exponential time. */
const matches = (tokens: ReadonlyArray<Token>, chars: ReadonlyArray<string>): boolean => {
  let [next, at] = [0, 0]
  let retry: [next: number, at: number] | undefined
  for (let char = chars[at]; char !== undefined; char = chars[at]) {
    const token = tokens[next]
    if (token === star) retry = [++next, at]
    else if (typeof token === "function" ? token(char) : token === char) [next, at] = [next + 1, at + 1]
    else if (retry) [next, at] = [retry[0], ++retry[1]]
    else return false
  }
  return tokens.slice(next).every((token) => token === star)
}

/**
 * Parses the part of a pattern between two slashes. Returns the name if it is literal, and otherwise a test for names.
 */
export const parseSegment = (segment: string, matchesDots = false): string | ((name: string) => boolean) => {
  const tokens = tokensOf(segment)
  if (tokens.every((token) => typeof token === "string")) return tokens.join("")
  const folded = isWindows() ? tokensOf(segment.toLowerCase()) : undefined
  return (name) =>
    (matchesDots || tokens[0] === "." || !name.startsWith(".")) &&
    (matches(tokens, [...name]) || (folded !== undefined && matches(folded, [...name.toLowerCase()])))
}

/** A pattern whose braces are expanded: its volume, which is literal, and the parts between its slashes. */
export interface Pattern {
  readonly volume: string
  readonly segments: ReadonlyArray<string>
}

/** Rejects syntax that other globs support, and that would silently match nothing here. */
const checkSegment = (segment: string, isFirst: boolean): void => {
  const tokens = segment.match(tokenSyntax) ?? []
  const bare = tokens.map((token) => (token.length > 1 ? "_" : token)).join("")
  const lacks = (what: string, advice: string): string => `has no ${what}, as in ${JSON.stringify(segment)}; ${advice}`
  expect(
    !/[?*+@!]\(.*\)|\(.*\|.*\)/s.test(bare),
    lacks("extended patterns", "use {a,b} or a second pattern with !, or write [(] for a parenthesis")
  )
  expect(!isFirst || !/^~[\w-]*$/.test(segment), lacks("home directories", "use os.homedir(), or ./~ for that name"))
  for (const token of tokens.filter((each) => each.startsWith("["))) {
    const inside = token.slice(1)
    expect(!/\[([.=]).+\1\]/s.test(inside), lacks("collating symbols or equivalence classes", "list the characters"))
    for (const [, name = ""] of inside.matchAll(/\[:(\w+):\]/g)) {
      expect(classes.has(name), lacks(`class ${name}`, `use one of ${[...classes.keys()].join(", ")}`))
    }
  }
}

const spell = (pattern: string, readsRanges: boolean): Array<Pattern> =>
  // On Windows a backslash separates names, and escapes nothing.
  expandBraces(isWindows() ? pattern.replaceAll("\\", "/") : pattern, readsRanges).map((path) => {
    const volume = isWindows() ? volumeOf(path) : ""
    return { volume, segments: path.slice(volume.length).split("/") }
  })

/** What a pattern may stand for. */
export interface Reading {
  /** Each expansion of the braces. A file may be named `{1..3}`, so a range is also tried literally. */
  readonly patterns: ReadonlyArray<Pattern>
  /** The error to report if nothing matches. The pattern may be meant literally, as `*(1).txt` is for `a (1).txt`. */
  readonly doubt: string | undefined
}

export const readPattern = (pattern: string): Reading => {
  const literal = spell(pattern, false)
  let patterns = literal
  try {
    if (/\{.*\.\..*\}/s.test(pattern)) patterns = [...literal, ...spell(pattern, true)]
    for (const { segments } of patterns) {
      for (const [index, segment] of segments.entries()) checkSegment(segment, index === 0)
    }
    return { patterns, doubt: undefined }
  } catch (error) {
    return { patterns, doubt: messageOf(error) }
  }
}
