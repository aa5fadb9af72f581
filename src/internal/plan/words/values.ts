import { fileURLToPath } from "node:url"
import { isEffect } from "effect/Effect"
import { hasProperty, isPromiseLike } from "effect/Predicate"
import { isRedacted } from "effect/Redacted"
import { isUrl } from "../../text/realms.js"
import { OutputKey, PlanKey } from "../typeIds.js"
import { isMarker, partOf } from "./marker.js"
import type { Invalid, WordPart } from "./parts.js"

export const invalid = (message: string): Invalid => ({ _tag: "Invalid", message })

const loneSurrogate = /\p{Cs}/u

/** What in this text cannot reach a program unchanged, if anything. */
export const flawIn = (text: string): string | undefined => {
  if (text.includes("\0")) return "a NUL character"
  return loneSurrogate.test(text) ? "half of a surrogate pair" : undefined
}

export const textToWord = (text: string, where: string): string | Invalid => {
  const flaw = flawIn(text)
  return flaw ? invalid(`${where} holds ${flaw}, which no argument can carry; send such data on standard input`) : text
}

/** The shortest digits that identify the number, with no exponent: few programs read `1e+21`. */
export const decimal = (value: number): string => {
  const [mantissa = "", exponent] = String(Math.abs(value)).split("e")
  const sign = value < 0 ? "-" : ""
  if (exponent === undefined) return sign + mantissa
  const digits = mantissa.replace(".", "")
  const power = Number(exponent)
  return sign + (power < 0 ? `0.${"0".repeat(-power - 1)}${digits}` : digits.padEnd(power + 1, "0"))
}

const urlToWord = (url: URL, where: string): string | Invalid => {
  if (url.protocol !== "file:") return url.href
  try {
    return textToWord(fileURLToPath(url), where)
  } catch {
    return invalid(`${where} is a file: URL that names no local path; pass url.href for the URL itself`)
  }
}

const isCommandOrEffect = (value: unknown): boolean =>
  hasProperty(value, PlanKey) || hasProperty(value, OutputKey) || isEffect(value)

/** Tests the shape of the prototype chain, as an object from another realm has another `Object.prototype`. */
export const isPlainObject = (value: unknown): value is Readonly<Record<string, unknown>> => {
  if (typeof value !== "object" || value === null || isCommandOrEffect(value) || isRedacted(value)) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

/** Names the kind of a value and never its content, which may be secret. */
const whyNoWord = (value: unknown): string => {
  if (value === undefined || value === null) return `${value}; write [] to leave an argument out`
  if (typeof value === "boolean") return `${value}; write { name: ${value} } for a flag, or [] to leave an argument out`
  if (typeof value === "number") return `${value}; a number must be finite`
  if (hasProperty(value, PlanKey)) {
    return "an Exec; pass (yield* Exec.text(exec)) for its output, Exec.words(exec) for its words, or Exec.readFrom(exec) for a path to read"
  }
  if (hasProperty(value, OutputKey)) return "an Output; pass its stdout, or run the command with Exec.text"
  if (isEffect(value)) return "an Effect; yield* it and pass its result"
  if (isPromiseLike(value)) return "a Promise; wait for it and pass its result"
  if (Array.isArray(value)) return "an array, where one word is needed; flatten or join it"
  if (isMarker(value)) return "a list of words, where one word is needed; pass it as an argument of its own"
  if (isPlainObject(value)) return "a nested object; pass text, such as JSON.stringify(value)"
  if (typeof value === "symbol") return "a symbol; pass a string"
  const kind = Object.getPrototypeOf(value)?.constructor?.name || "a class"
  return `an instance of ${kind}; convert it to a string, an array or a plain object of flags`
}

/** A value that must be exactly one word. `where` names it in a message. Throws only if the value's own code does. */
export const toWord = (value: unknown, where: string): WordPart => {
  if (typeof value === "string") return textToWord(value, where)
  if (typeof value === "number" && Number.isFinite(value)) return decimal(value)
  if (typeof value === "bigint") return String(value)
  if (isUrl(value)) return urlToWord(value, where)
  if (isRedacted(value)) return { _tag: "Secret", value, where }
  if (typeof value === "function" && !isCommandOrEffect(value))
    return { _tag: "Thunk", call: value as () => unknown, where }
  if (isMarker(value) && value._tag === "PipePath") return partOf(value) as WordPart
  return invalid(`${where} is ${whyNoWord(value)}`)
}
