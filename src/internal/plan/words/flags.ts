import type { FlagPart, FlagsPart, Part } from "./parts.js"

type ByLength = string | { readonly short: string; readonly long: string }

/** How an object of flags becomes words. A flag is short if its name is one letter. */
export interface FlagStyle {
  /** What goes before a name. `"auto"`, the default, is `-` for a short flag and `--` for a long one. */
  readonly prefix?: ByLength | undefined
  /**
   * What goes between a name and its value. `" "` makes two words. `"auto"`, the default, is `=` after `--name`, and
   * two words otherwise.
   */
  readonly separator?: ByLength | undefined
  /** What an array gives: `-k a -k b` (the default), `-k a b` or `-k a,b`. */
  readonly lists?: "repeat" | "spread" | { readonly join: string } | undefined
  /** `"kebab"`, the default, turns `dryRun` and `dry_run` into `dry-run`. One letter keeps its case. */
  readonly keys?: "kebab" | "raw" | undefined
  /**
   * With `true`, a flag replaces earlier flags of the same name, even with other arguments between them. A flag whose
   * value is `false` removes them.
   */
  readonly replace?: boolean | undefined
}

/** One flag, with its style applied to all but its value. */
export interface Flag {
  readonly _tag: "Flag"
  readonly name: string
  readonly separator: string
  readonly lists: NonNullable<FlagStyle["lists"]>
  readonly replace: boolean
  readonly value: FlagPart
}

const kebab = (key: string): string =>
  key.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})|(?<=[^_])_+/gu, "-").toLowerCase()

const choose = (option: ByLength | undefined, isShort: boolean, auto: string): string => {
  const chosen = typeof option === "object" ? (isShort ? option.short : option.long) : option
  return chosen === undefined || chosen === "auto" ? auto : chosen
}

const toFlag = (key: string, value: FlagPart, style: FlagStyle): Flag => {
  const isShort = /^-?[^-]$/u.test(key)
  const spelled = isShort || style.keys === "raw" ? key : kebab(key)
  const name = key.startsWith("-") ? key : choose(style.prefix, isShort, isShort ? "-" : "--") + spelled
  const lists = style.lists ?? "repeat"
  // Parsers that take several values read `--files=a b` as one value and an operand.
  const isSpread = lists === "spread" && typeof value === "object" && value._tag === "List"
  const separator = choose(style.separator, isShort, name.startsWith("--") && !isSpread ? "=" : " ")
  return { _tag: "Flag", name, separator, lists, replace: style.replace === true, value }
}

/** Turns objects into single flags. Adjacent objects merge by flag name, as in an object spread. */
export const mergeFlags = (
  parts: ReadonlyArray<Part>,
  style: FlagStyle | undefined
): ReadonlyArray<Exclude<Part, FlagsPart> | Flag> => {
  const merged: Array<Exclude<Part, FlagsPart> | Flag> = []
  const positions = new Map<string, number>()
  const addWord = (part: Exclude<Part, FlagsPart>) => {
    merged.push(part)
    positions.clear()
  }
  for (const part of parts) {
    if (typeof part === "string" || part._tag !== "Flags") {
      addWord(part)
      continue
    }
    const ownStyle = { ...style, ...part.style }
    for (const [key, value] of part.entries) {
      const flag = toFlag(key, value, ownStyle)
      const position = positions.get(flag.name) ?? merged.length
      positions.set(flag.name, position)
      merged[position] = flag
    }
    part.operands.forEach(addWord)
  }
  return merged
}

/** The words of a flag that has values. With none it is left out. */
export const renderFlag = ({ name, separator, lists }: Flag, values: ReadonlyArray<string>): ReadonlyArray<string> => {
  // With nothing to attach, `-o` alone would take the next word for its value.
  const pair = (value: string) =>
    separator === " " || separator + value === "" ? [name, value] : [name + separator + value]
  const [first, ...rest] = values
  if (first === undefined) return []
  if (lists === "repeat") return values.flatMap(pair)
  return lists === "spread" ? [...pair(first), ...rest] : pair(values.join(lists.join))
}
