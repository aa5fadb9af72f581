import { fileURLToPath } from "node:url"
import * as Duration from "effect/Duration"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import type { Settings } from "../../plan/plan.js"
import { decimal } from "../../plan/words/values.js"
import { isUrl } from "../../text/realms.js"
import { expect } from "./modifier.js"

/** A path, or a `file:` URL. */
export type PathLike = string | URL

/** Environment variables to set. A number is written in decimal, and `undefined` unsets a variable. */
export type Variables = Readonly<Record<string, string | number | bigint | Redacted.Redacted<string> | undefined>>

export const isWhole = (value: unknown, max: number): value is number =>
  typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= max

export const toPath = (path: PathLike): string => {
  const text: unknown = isUrl(path) && path.protocol === "file:" ? fileURLToPath(path) : path
  expect(typeof text === "string" && text !== "" && !text.includes("\0"), "needs a path: not empty, and with no NUL")
  return text
}

export const toPaths = (paths: ReadonlyArray<PathLike>): ReadonlyArray<string> => {
  expect(Array.isArray(paths), "needs an array of directories")
  return paths.map(toPath)
}

export const toDuration = (input: Duration.DurationInput): Duration.Duration => {
  // Effect reads a negative number, or NaN, as zero.
  const isNegative = typeof input === "string" ? input.startsWith("-") : typeof input !== "object" && !(input >= 0)
  const duration = isNegative ? Option.none() : Duration.decodeUnknown(input)
  expect(Option.isSome(duration), `needs a duration such as "5 seconds", not ${String(input)}`)
  return duration.value
}

export const toUmask = (mask: number): number => {
  expect(isWhole(mask, 0o777), "needs a mask from 0 to 0o777")
  return mask
}

export const toEnvironment = (variables: Variables): Pick<Settings, "env" | "secrets"> => {
  expect(
    typeof variables === "object" && variables !== null && !(Symbol.iterator in variables),
    "needs an object of variables"
  )
  const secrets: Array<string> = []
  const entries = Object.entries(variables).map(([name, given]) => {
    // The text after an `=` may be a secret value, so the message leaves it out.
    expect(
      /^[^=\0]+$/.test(name),
      `cannot use the name "${name.split(/[=\0]/)[0]}…": it is empty, or has = or NUL in it`
    )
    const held: unknown = Redacted.isRedacted(given) ? Redacted.value(given) : given
    expect(typeof held !== "boolean", `needs text or a number for ${name}; write String(value)`)
    expect(typeof held !== "number" || Number.isFinite(held), `needs a finite number for ${name}`)
    const value = typeof held === "number" ? decimal(held) : typeof held === "bigint" ? String(held) : held
    expect(
      value === undefined || (typeof value === "string" && !value.includes("\0")),
      `needs text with no NUL for ${name}`
    )
    if (Redacted.isRedacted(given) && value !== undefined) secrets.push(value)
    return [name, value] as const
  })
  return { env: Object.fromEntries(entries), secrets }
}
