import * as Duration from "effect/Duration"
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import * as Redacted from "effect/Redacted"
import { isBytes } from "../text/realms.js"
import type { Plan } from "./plan.js"
import { isPlainObject } from "./words/values.js"

const origins = new WeakMap<object, unknown>()

/** Notes that a function or a stream only wraps `origin`, so that two wrappers of one origin are equal. */
export const madeFrom = <A extends object>(made: A, origin: unknown): A => {
  origins.set(made, origin)
  return made
}

/** Leaves out a part's `where`, which is used only in messages. */
const keysOf = (object: Readonly<Record<string, unknown>>): Array<string> => {
  const isPart = typeof object.call === "function" || Redacted.isRedacted(object.value)
  return Object.keys(object).filter((key) => !(isPart && key === "where"))
}

const isSameSecret = (a: Redacted.Redacted<unknown>, b: Redacted.Redacted<unknown>): boolean => {
  try {
    return Redacted.value(a) === Redacted.value(b)
  } catch {
    // One has been wiped.
    return false
  }
}

const isSame = (a: unknown, b: unknown): boolean => {
  if (a === b) return true
  if (origins.has(a as object))
    return origins.has(b as object) && isSame(origins.get(a as object), origins.get(b as object))
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, at) => isSame(item, b[at]))
  if (isBytes(a)) return isBytes(b) && Buffer.compare(a, b) === 0
  if (Duration.isDuration(a)) return Equal.equals(a, b)
  if (Redacted.isRedacted(a)) return Redacted.isRedacted(b) && isSameSecret(a, b)
  if (!isPlainObject(a) || !isPlainObject(b)) return false
  const keys = keysOf(a)
  return keys.length === keysOf(b).length && keys.every((key) => Object.hasOwn(b, key) && isSame(a[key], b[key]))
}

/** Compares data by value, and functions, streams and handles by identity. It calls none of them. */
export const isSamePlan = (a: Plan, b: Plan): boolean => isSame(a, b)

const hashOf = (value: unknown): number => {
  if (typeof value === "string") return Hash.string(value)
  if (Array.isArray(value)) return value.reduce((sum: number, item) => (Math.imul(sum, 31) + hashOf(item)) | 0, 1)
  if (!isPlainObject(value)) return 0
  if ("redirections" in value) return hashPlan(value as unknown as Plan)
  return keysOf(value).reduce((sum, key) => (sum + hashOf(value[key])) | 0, 0)
}

/** Hashes the words and the directory. Variables, inputs and `Redacted` values are left out, as they may be secret. */
export const hashPlan = ({ body, settings }: Plan): number => hashOf([body, settings.cwd])
