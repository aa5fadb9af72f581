import { isWindows, volumeOf } from "../../plan/paths.js"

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

/** A `]` that comes first is a member, and a `[` that is never closed is itself. */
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

/** What a pattern has between two slashes: the one name that it spells, or a test of names. */
export const parseSegment = (segment: string): string | ((name: string) => boolean) => {
  const tokens = tokensOf(segment)
  if (tokens.every((token) => typeof token === "string")) return tokens.join("")
  const folded = isWindows() ? tokensOf(segment.toLowerCase()) : undefined
  return (name) =>
    (tokens[0] === "." || !name.startsWith(".")) &&
    (matches(tokens, [...name]) || (folded !== undefined && matches(folded, [...name.toLowerCase()])))
}

/** `a{b,c}` is `ab` and `ac`. Braces with no comma are themselves. */
const expandBraces = (pattern: string): Array<string> => {
  const open: Array<Array<number>> = []
  for (const { 0: mark, index } of pattern.matchAll(/\\.|[{,}]/gs)) {
    if (mark === "{") open.push([index])
    if (mark === ",") open.at(-1)?.push(index)
    const cuts = mark === "}" ? (open.pop() ?? []) : []
    if (cuts.length < 2) continue
    const choices = cuts.map((cut, i) => pattern.slice(cut + 1, cuts[i + 1] ?? index))
    return choices.flatMap((choice) => expandBraces(pattern.slice(0, cuts[0]) + choice + pattern.slice(index + 1)))
  }
  return [pattern]
}

/** Each path that a pattern's braces spell: its volume, which is no pattern, and what it has between slashes. */
export const parsePattern = (pattern: string): Array<{ volume: string; segments: Array<string> }> =>
  // On Windows a backslash separates names, and escapes nothing.
  expandBraces(isWindows() ? pattern.replaceAll("\\", "/") : pattern).map((path) => {
    const volume = isWindows() ? volumeOf(path) : ""
    return { volume, segments: path.slice(volume.length).split("/") }
  })
