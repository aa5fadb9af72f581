import * as Redacted from "effect/Redacted"
import { isError } from "../../text/realms.js"
import { renderScript } from "../script/script.js"
import { readStyle } from "../words/flagStyle.js"
import { type Flag, type FlagStyle, mergeFlags, renderFlag } from "../words/flags.js"
import type { Part, Substitution, Thunk, WordPart } from "../words/parts.js"
import { replaceFlags } from "../words/replace.js"
import { invalid, textToWord, toWord } from "../words/values.js"

export interface ResolveOptions {
  readonly style: FlagStyle | undefined
  /** Gives the path for a `readFrom` or `writeTo`. It is not called for one that a later flag overrode. */
  readonly substitute: (substitution: Substitution) => string
}

export interface ResolvedWords {
  /** Where there is a problem these are for showing only, with `<invalid>` for each bad value. */
  readonly words: ReadonlyArray<string>
  readonly secrets: ReadonlyArray<string>
  /** The first problem. It may quote what a user's function threw, so mask it like any other message. */
  readonly problem: string | undefined
}

interface Resolution {
  readonly substitute: ResolveOptions["substitute"]
  readonly secrets: Array<string>
  problem: string | undefined
}

/** `convert` is inside the `try` because a result's own getters may throw too. */
const force = <A>(thunk: Thunk, convert: (result: unknown, where: string) => A): A | WordPart => {
  try {
    const { call } = thunk
    const result = call()
    return typeof result === "function"
      ? invalid(`${thunk.where} is a function that gave a function; return a string or a number`)
      : convert(result, `the result of ${thunk.where}`)
  } catch (error) {
    return invalid(`${thunk.where} is a function that threw${isError(error) ? `: ${error.message}` : ""}`)
  }
}

const toSwitchOrWord = (result: unknown, where: string): boolean | undefined | WordPart =>
  result === undefined || result === null ? undefined : typeof result === "boolean" ? result : toWord(result, where)

const reveal = (secret: Redacted.Redacted<unknown>, where: string, resolution: Resolution): WordPart => {
  try {
    const value = Redacted.value(secret)
    if (typeof value !== "string") return invalid(`${where} is a Redacted that holds no string; redact its text`)
    resolution.secrets.push(value)
    return textToWord(value, where)
  } catch {
    return invalid(`${where} is a Redacted that has been wiped; wipe it after the last run`)
  }
}

const resolveWord = (part: WordPart, resolution: Resolution): string => {
  if (typeof part === "string") return part
  switch (part._tag) {
    case "Invalid":
      resolution.problem ??= part.message
      return "<invalid>"
    case "Thunk":
      return resolveWord(force(part, toWord), resolution)
    case "Secret":
      return resolveWord(reveal(part.value, part.where, resolution), resolution)
    case "Substitution":
      return resolution.substitute(part.substitution)
    case "Joined":
      return part.pieces.map((piece) => resolveWord(piece, resolution)).join("")
  }
}

/** A switch stays apart from other words until the end, as a later `false` may yet remove it. */
type Rendered = string | ReadonlyArray<string> | { readonly name: string; readonly isOn: boolean }

const valueFor = ({ value }: Flag): Flag["value"] =>
  typeof value === "object" && value._tag === "Thunk" ? force(value, toSwitchOrWord) : value

const resolveFlag = (flag: Flag, resolution: Resolution): Rendered => {
  const value = valueFor(flag)
  if (value === undefined) return []
  if (typeof value === "boolean") return { name: flag.name, isOn: value }
  const items = typeof value === "object" && value._tag === "List" ? value.items : [value]
  const values = items.map((item) => resolveWord(item, resolution))
  return renderFlag(flag, values)
}

const settleSwitches = (rendered: ReadonlyArray<Rendered>): ReadonlyArray<string> => {
  const lastOff = new Map<string, number>()
  rendered.forEach((item, index) => {
    if (typeof item === "object" && "name" in item && !item.isOn) lastOff.set(item.name, index)
  })
  return rendered.flatMap((item, index) => {
    if (typeof item === "string" || !("name" in item)) return item
    return index > (lastOff.get(item.name) ?? -1) ? item.name : []
  })
}

const resolveParts = (
  parts: ReadonlyArray<Part>,
  givenStyle: FlagStyle | undefined,
  resolution: Resolution
): ReadonlyArray<string> => {
  const checked = givenStyle === undefined ? undefined : readStyle(givenStyle)
  if (typeof checked === "string") resolution.problem ??= checked
  if (parts.every((part) => typeof part === "string")) return parts
  const style = typeof checked === "string" ? undefined : checked
  const rendered = replaceFlags(mergeFlags(parts, style), valueFor).map((part, index, all): Rendered => {
    if (typeof part === "string") return part
    switch (part._tag) {
      case "Flag":
        return resolveFlag(part, resolution)
      case "Group":
        return resolveParts(part.parts, part.style, resolution)
      case "Script":
        return renderScript(part, (slot) => resolveParts(slot, style, resolution), index < all.length - 1)
      default:
        return resolveWord(part, resolution)
    }
  })
  return settleSwitches(rendered)
}

/** The words for one run. Calls each function among the arguments once, and never throws. */
export const resolveWords = (parts: ReadonlyArray<Part>, { style, substitute }: ResolveOptions): ResolvedWords => {
  const resolution: Resolution = { substitute, secrets: [], problem: undefined }
  const words = resolveParts(parts, style, resolution)
  return { words, secrets: resolution.secrets, problem: resolution.problem }
}
