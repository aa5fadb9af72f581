import type { Redacted } from "effect/Redacted"
import type { Plan } from "../plan.js"
import type { FlagStyle } from "./flags.js"
import { isMarker, partOf } from "./marker.js"
import type { Script } from "./scriptPart.js"
import { flawIn, invalid, isPlainObject, toWord } from "./values.js"

/** Arguments as they were when the command was built. Appending arguments is concatenating parts. */
export type Part = WordPart | FlagsPart | Group | Script

/** A part that gives exactly one word. `where` names the value in a message. */
export type WordPart =
  | string
  | Invalid
  | Thunk
  | { readonly _tag: "Secret"; readonly value: Redacted<unknown>; readonly where: string }
  | { readonly _tag: "Substitution"; readonly substitution: Substitution }
  | { readonly _tag: "Joined"; readonly pieces: ReadonlyArray<WordPart> }

export interface Invalid {
  readonly _tag: "Invalid"
  readonly message: string
}

export interface Thunk {
  readonly _tag: "Thunk"
  readonly call: () => unknown
  readonly where: string
}

/** A command that another reads from, or writes to, through a path. */
export interface Substitution {
  readonly direction: "read" | "write"
  readonly plan: Plan
}

/** `undefined` leaves the flag out. Unlike `false`, it overrides only flags with no other word between them and it. */
export type FlagPart = boolean | undefined | WordPart | { readonly _tag: "List"; readonly items: Array<WordPart> }

export interface FlagsPart {
  readonly _tag: "Flags"
  readonly entries: ReadonlyArray<readonly [key: string, value: FlagPart]>
  /** The words under the key `_`. */
  readonly operands: ReadonlyArray<WordPart>
  readonly style: FlagStyle | undefined
}

/** Another command's words: its flags keep their own style, and do not merge with those around them. */
export interface Group {
  readonly _tag: "Group"
  readonly parts: ReadonlyArray<Part>
  readonly style: FlagStyle | undefined
  /** Whether these are the plain words of a configuration's `args`, among which a flag can be replaced. */
  readonly isConfigured?: boolean
}

const toWords = (items: ReadonlyArray<unknown>, where: string): Array<WordPart> =>
  Array.from(items, (item, index) => toWord(item, `item ${index + 1} of ${where}`))

const toFlagPart = (key: string, value: unknown, where: string): FlagPart => {
  if (key === "" || flawIn(key)) return invalid(`${where} has a name that no program can be given; rename it`)
  if (value === undefined || value === null) return undefined
  if (typeof value === "boolean") return value
  return Array.isArray(value) ? { _tag: "List", items: toWords(value, where) } : toWord(value, where)
}

const toOperands = (value: unknown, where: string): Array<WordPart> => {
  if (value === undefined || value === null || value === false) return []
  return Array.isArray(value) ? toWords(value, where) : [toWord(value, where)]
}

const toFlags = (object: Readonly<Record<string, unknown>>, where: string, style?: FlagStyle): FlagsPart => {
  const { _, ...flags } = object
  const entries = Object.entries(flags).map(
    ([key, value]) => [key, toFlagPart(key, value, `flag ${JSON.stringify(key)} of ${where}`)] as const
  )
  return { _tag: "Flags", entries, operands: toOperands(_, `"_" of ${where}`), style }
}

const flatten = (value: unknown, where: string, enclosing: ReadonlyArray<unknown>): Array<Part> => {
  if (!Array.isArray(value)) {
    return [isMarker(value) ? partOf(value) : isPlainObject(value) ? toFlags(value, where) : toWord(value, where)]
  }
  if (enclosing.includes(value)) return [invalid(`${where} is an array that contains itself; pass a flat array`)]
  const path = [...enclosing, value]
  // `Array.from` turns a hole into `undefined`, where `flatMap` alone would skip it.
  return Array.from(value).flatMap((item, index) => flatten(item, `item ${index + 1} of ${where}`, path))
}

const unreadable = (where: string): Invalid => invalid(`${where} threw when it was read; pass plain data`)

/** One value: a single word, which may touch other text, or a list, which must stand alone. */
export type Snapshot = { readonly word: WordPart } | { readonly list: ReadonlyArray<Part> }

export const snapshot = (value: unknown, where: string): Snapshot => {
  try {
    const isList = Array.isArray(value) || (isMarker(value) ? value._tag === "Words" : isPlainObject(value))
    return isList ? { list: flatten(value, where, []) } : { word: toWord(value, where) }
  } catch {
    return { word: unreadable(where) }
  }
}

export const partsOf = (taken: Snapshot): ReadonlyArray<Part> => ("word" in taken ? [taken.word] : taken.list)

/** Copies arguments. Never throws: a bad value becomes a part that says what is wrong with it. */
export const toParts = (args: ReadonlyArray<unknown>): ReadonlyArray<Part> =>
  Array.from(args).flatMap((arg, index) =>
    typeof arg === "string" && !flawIn(arg) ? arg : partsOf(snapshot(arg, `argument ${index + 1}`))
  )

/** Copies one object of flags that has a style of its own. */
export const toStyledFlags = (object: unknown, style: FlagStyle | undefined): Part => {
  const where = "the object given to Exec.flags"
  try {
    return isPlainObject(object) ? toFlags(object, where, style) : invalid("Exec.flags takes a plain object")
  } catch {
    return unreadable(where)
  }
}
