import type { FlagStyle } from "./flags.js"
import { flawIn, isPlainObject } from "./values.js"

const isText = (value: unknown): boolean => typeof value === "string" && !flawIn(value)

const hasTexts = (value: unknown, ...keys: Array<string>): boolean =>
  isPlainObject(value) && Object.keys(value).length === keys.length && keys.every((key) => isText(value[key]))

const textOrPair = {
  accepts: (value: unknown) => isText(value) || hasTexts(value, "short", "long"),
  expected: "a string or { short, long }"
}

const fields = new Map<string, typeof textOrPair>([
  ["prefix", textOrPair],
  ["separator", textOrPair],
  [
    "lists",
    {
      accepts: (value) => value === "repeat" || value === "spread" || hasTexts(value, "join"),
      expected: '"repeat", "spread" or { join }'
    }
  ],
  ["keys", { accepts: (value) => value === "kebab" || value === "raw", expected: '"kebab" or "raw"' }],
  ["replace", { accepts: (value) => typeof value === "boolean", expected: "true or false" }]
])

const copyStyle = (style: unknown): FlagStyle | string => {
  if (!isPlainObject(style)) return 'a flag style must be a plain object, such as { prefix: "-" }'
  const copy: Record<string, unknown> = {}
  for (const [name, given] of Object.entries(style)) {
    const field = fields.get(name)
    if (!field) return `a flag style has no ${JSON.stringify(name)}; it has ${[...fields.keys()].join(", ")}`
    if (given === undefined) continue
    copy[name] = isPlainObject(given) ? { ...given } : given
    if (!field.accepts(copy[name])) return `a flag style's ${name} must be ${field.expected}`
  }
  return copy
}

/** A copy of the style without its `undefined` fields, or a message that says what is wrong with it. */
export const readStyle = (style: unknown): FlagStyle | string => {
  try {
    return copyStyle(style)
  } catch {
    return "a flag style threw when it was read; pass plain data"
  }
}
