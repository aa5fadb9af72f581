import { resolve } from "node:path"
import * as Duration from "effect/Duration"
import { expect } from "../exec/modifiers/modifier.js"
import { devNull, file, inherit, type Target } from "../exec/modifiers/redirect.js"
import type { FlagStyle } from "../plan/words/flags.js"
import { expandHome } from "./quotes.js"

const units: ReadonlyArray<readonly [name: RegExp, millis: number]> = [
  [/^(?:ms|msecs?|millis?|milliseconds?)$/, 1],
  [/^(?:s|secs?|seconds?)$/, 1000],
  [/^(?:m|mins?|minutes?)$/, 60_000],
  [/^(?:h|hrs?|hours?)$/, 3_600_000],
  [/^(?:d|days?)$/, 86_400_000],
  [/^(?:w|weeks?)$/, 604_800_000]
]

export const readDuration = (given: string): Duration.Duration => {
  const text = given.trim().toLowerCase()
  if (/^(?:none|never|infinity)$/.test(text)) return Duration.infinity
  expect(!/\d,\d/.test(text), "a comma may mark decimals or thousands; write 1.5 or 1500")
  const spelled = /^[\d.]+$/.test(text) ? `${text}s` : text
  const terms = Array.from(spelled.matchAll(/(\d+(?:\.\d+)?|\.\d+)\s*([a-z]+)\s*/gy))
  const millis = terms.reduce(
    (sum, [, count, unit = ""]) => sum + Number(count) * (units.find(([name]) => name.test(unit))?.[1] ?? Number.NaN),
    0
  )
  const isWhole = terms.map(([term]) => term).join("") === spelled && Number.isFinite(millis)
  expect(isWhole, `needs a duration such as 30s, 500ms, 5m or 1.5 hours, not ${given}`)
  expect(millis > 0, "0 would stop every command at once; for no limit write none")
  return Duration.millis(millis)
}

export const readCodes = (text: string): Array<number> => {
  const codes = text
    .replace(/^\[(.*)\]$/, "$1")
    .split(/[\s,;]+/)
    .filter((code) => code !== "")
  expect(codes.length > 0 && codes.every((code) => /^\d+$/.test(code)), `needs exit codes such as 0, 2, not ${text}`)
  return codes.map(Number)
}

/** A Windows path stays as it is on any system, so that an error shows what was written. */
export const readPath = (text: string, dir: string): string => {
  expect(!/^(?:\$[{a-z_]|%\w+%)/i.test(text), "variables are not expanded; write the path out, or start it with ~/")
  expect(!/^(?:[#;]|~[^\\/]+[\\/])/.test(text), `may not be the path that it seems; if it is, write ./${text}`)
  return /^(?:[a-z]:[\\/]|\\\\)/i.test(text) ? text : resolve(dir, expandHome(text))
}

export const isTargetName = (text: string): boolean => /^(?:inherit|null)$/i.test(text)

export const readTarget = (text: string, dir: string): Target => {
  if (isTargetName(text)) return text.toLowerCase() === "null" ? devNull : inherit
  expect(
    !/^(?:std(?:out|err)|none|nul|ignore|pipe|capture|true|false|yes|no|on|off|-|\d|\d?[&>|].*)$/i.test(text),
    `needs inherit, null or a file; for a file of this name write ./${text}`
  )
  return file(readPath(text, dir), { append: true })
}

/** Refuses a word such as `space` or `dash`, which would end up in the arguments as it is. */
export const readSymbols = (text: string): string => {
  if (text.toLowerCase() === "auto") return "auto"
  expect(!/^[a-z]+$/i.test(text), `needs auto or the characters themselves, such as - or " ", not ${text}`)
  return text
}

export const readLists = (text: string): FlagStyle["lists"] => {
  const name = text.toLowerCase()
  if (name === "repeat" || name === "spread") return name
  expect(!/[a-z]/.test(name), `needs repeat, spread or the characters to join with, such as a comma, not ${text}`)
  return { join: text }
}

export const readKeys = (text: string): FlagStyle["keys"] => {
  const name = text.toLowerCase()
  expect(name === "kebab" || name === "raw", `needs kebab or raw, not ${text}`)
  return name
}
