import { types } from "node:util"
import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import { hasProperty } from "effect/Predicate"
import { OutputKey } from "../../plan/typeIds.js"
import { isError } from "../../text/realms.js"
import { isCmdResult } from "./result.js"

/** What `JSON.parse` can give. */
export type Json = null | boolean | number | string | ReadonlyArray<Json> | { readonly [key: string]: Json }

/** Takes the secrets out of a text. */
export type Censor = (text: string) => string

const DEEPEST = 32

/** Shared references can make a small value an enormous tree. */
const MOST_OBJECTS = 1_000_000

/**
 * The fields to omit. An `Output` holds its text unmasked, and a result inside an error would repeat all its output.
 */
const without = (value: object): ReadonlyArray<string> => {
  if (hasProperty(value, OutputKey)) return ["stdout", "stderr", "captures"]
  return isCmdResult(value) ? ["stdout", "stderr", "stdoutBytes", "stderrBytes", "children", "value", "cause"] : []
}

/** An object's own fields, without the string keys that Effect 4 uses to mark its types. */
export const fieldsOf = (value: object): Array<[string, unknown]> =>
  Object.entries(value).filter(([key]) => !key.startsWith("~effect/"))

/** Converts any value to the closest data that JSON can hold. It never throws. */
export const toJson = (root: unknown, censor: Censor): Json => {
  const path = new Set<object>()
  let objects = 0

  const fields = (value: object, omitted: ReadonlyArray<string>): Json =>
    Object.fromEntries(
      fieldsOf(value)
        .filter(([key, field]) => field !== undefined && !omitted.includes(key))
        .map(([key, field]) => [censor(key), convert(field)])
    )

  const ofObject = (value: object): Json => {
    if (ArrayBuffer.isView(value) || types.isArrayBuffer(value)) return `[${value.byteLength} bytes]`
    if (Array.isArray(value) || types.isSet(value) || types.isMap(value)) return Array.from(value, convert)
    // `Duration` and `UnknownException` are converted here, so that a report has the same shape on Effect 3 and 4.
    if (Duration.isDuration(value) && value.value._tag === "Nanos")
      return { _id: "Duration", _tag: "Nanos", hrtime: Duration.toHrTime(value) }
    const wrapped = Cause.isUnknownException(value) && { error: value.cause }
    if (isError(value)) return fields({ ...value, ...wrapped, name: value.name, message: value.message }, ["stack"])
    const shown: unknown = hasProperty(value, "toJSON") && typeof value.toJSON === "function" ? value.toJSON() : value
    const isRecord = typeof shown === "object" && shown !== null && !Array.isArray(shown)
    return isRecord ? fields(shown, without(value)) : convert(shown)
  }

  const convert = (value: unknown): Json => {
    if (value === undefined || value === null) return null
    if (typeof value === "boolean" || (typeof value === "number" && Number.isFinite(value))) return value
    if (typeof value === "function") return "[Function]"
    if (typeof value !== "object") return censor(String(value))
    if (path.has(value)) return "[Circular]"
    if (path.size >= DEEPEST || ++objects > MOST_OBJECTS) return "[Too large]"
    path.add(value)
    try {
      return ofObject(value)
    } catch {
      return "[Unreadable]"
    } finally {
      path.delete(value)
    }
  }

  return convert(root)
}
