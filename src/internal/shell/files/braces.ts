import { expect } from "../../exec/modifiers/modifier.js"

/** Each expansion costs a system call, and a mistake such as `{1..99999999999}` would never finish. */
const MOST = 100_000
const TOO_MANY = `cannot expand braces to more than ${MOST} patterns`

const steps = (first: number, last: number, step: number): Array<number> => {
  const length = Math.floor(Math.abs(last - first) / step) + 1
  expect(length <= MOST, TOO_MANY)
  return Array.from({ length }, (_, i) => first + Math.sign(last - first) * i * step)
}

/** What `1..3`, `01..10..2` or `a..c` stands for. As in bash, a step's sign is ignored, and 0 is 1. */
const rangeOf = (text: string): Array<string> => {
  const [, first = "", last = "", by = "1"] = /^([^.]+)\.\.([^.]+)(?:\.\.([-+]?\d{1,15}))?$/.exec(text) ?? []
  const step = Math.abs(Number(by)) || 1
  const both = (syntax: RegExp): boolean => syntax.test(first) && syntax.test(last)
  if (both(/^[a-z]$/) || both(/^[A-Z]$/)) {
    return steps(first.charCodeAt(0), last.charCodeAt(0), step).map((code) => String.fromCharCode(code))
  }
  expect(both(/^[-+]?\d{1,15}$/), `cannot read {${text}} as a range; write {1..9}, {01..10..2} or {a..f}`)
  const width = [first, last].some((end) => /^-?0\d/.test(end)) ? Math.max(first.length, last.length) : 0
  return steps(Number(first), Number(last), step).map((n) =>
    n < 0 ? `-${String(-n).padStart(width - 1, "0")}` : String(n).padStart(width, "0")
  )
}

/** Expands the first pair of braces to close that holds a list or a range. Returns `undefined` if there is none. */
const expandOnce = (pattern: string, readsRanges: boolean): Array<string> | undefined => {
  const open: Array<Array<number>> = []
  for (const { 0: mark, index } of pattern.matchAll(/\\.|[{,}]/gs)) {
    if (mark === "{") open.push([index])
    if (mark === ",") open.at(-1)?.push(index)
    const cuts = mark === "}" ? (open.pop() ?? []) : []
    const parts = cuts.map((cut, i) => pattern.slice(cut + 1, cuts[i + 1] ?? index))
    const [only = ""] = parts
    if (parts.length < 2 && (!readsRanges || !only.includes("..") || /[/\\]/.test(only))) continue
    const choices = parts.length < 2 ? rangeOf(only) : parts
    return choices.map((choice) => pattern.slice(0, cuts[0]) + choice + pattern.slice(index + 1))
  }
  return undefined
}

/**
 * Expands `a{b,c}` to `ab` and `ac`. With `readsRanges`, it expands `{1..2}` to `1` and `2`. Other braces are literal.
 */
export const expandBraces = (pattern: string, readsRanges: boolean): Array<string> => {
  const done: Array<string> = []
  // Iterating a `Set` also visits what is added meanwhile, and the set drops duplicates.
  const pending = new Set([pattern])
  for (const each of pending) {
    const spellings = expandOnce(each, readsRanges)
    if (!spellings) done.push(each)
    for (const spelling of spellings ?? []) pending.add(spelling)
    expect(done.length <= MOST && pending.size <= 4 * MOST, TOO_MANY)
  }
  return done
}
