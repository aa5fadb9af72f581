import type { Flag } from "./flags.js"
import type { FlagsPart, Group, Part } from "./parts.js"
import { invalid } from "./values.js"

type Item = Exclude<Part, FlagsPart> | Flag

/** A word from a configuration's `args`, with the one after it there. */
interface Configured {
  readonly _tag: "Configured"
  readonly word: string
  readonly next: string | undefined
}

/** Words after `--` are not flags. */
const configuredWords = ({ parts }: Group): Array<Configured | string> => {
  const words = parts.filter((part) => typeof part === "string")
  const end = words.includes("--") ? words.indexOf("--") : words.length
  return words.map((word, at) => (at < end ? { _tag: "Configured", word, next: words[at + 1] } : word))
}

/** How many configured words, from this one on, spell the flag. */
const lengthIn = ({ word, next }: Configured, { name, separator, value }: Flag): number | "unknown" => {
  if (word !== name) {
    const isAttached = separator !== " " && (separator !== "" || /^-[^-]$/u.test(name))
    return word.startsWith(`${name}=`) || (isAttached && word.startsWith(name + separator)) ? 1 : 0
  }
  if (value === true || next === undefined || /^-\D/.test(next)) return 1
  return value === false ? "unknown" : 2
}

const unclear = (name: string): Item =>
  invalid(
    `cannot remove ${name} from the configured args, as the word after it may be its value; attach the value there, or put ${name} last`
  )

/**
 * Moves each flag whose style has `replace` to the position of the first flag with its name, and drops the flags that
 * it replaces. `valueFor` calls a value that is a function, since a flag with no value replaces nothing.
 */
export const replaceFlags = (
  items: ReadonlyArray<Item>,
  valueFor: (flag: Flag) => Flag["value"]
): ReadonlyArray<Item> => {
  const replaces = (item: Item): item is Flag => typeof item === "object" && item._tag === "Flag" && item.replace
  if (!items.some(replaces)) return items
  const laid: Array<Item | Configured | undefined> = []

  /** Removes the earlier flags with this name, and returns the position of the first. */
  const vacate = (flag: Flag): number | undefined => {
    let first: number | undefined
    laid.forEach((old, at) => {
      if (typeof old !== "object") return
      const length =
        old._tag === "Configured" ? lengthIn(old, flag) : Number(old._tag === "Flag" && old.name === flag.name)
      if (length === "unknown") laid[at] = unclear(flag.name)
      else if (length > 0) {
        first ??= at
        laid.fill(undefined, at, at + length)
      }
    })
    return first
  }

  for (const item of items) {
    if (replaces(item)) {
      const flag = { ...item, value: valueFor(item) }
      if (flag.value !== undefined) laid[vacate(flag) ?? laid.length] = flag
    } else if (typeof item === "object" && item._tag === "Group" && item.isConfigured)
      laid.push(...configuredWords(item))
    else laid.push(item)
  }
  return laid.flatMap((item) => (typeof item === "object" && item._tag === "Configured" ? item.word : (item ?? [])))
}
