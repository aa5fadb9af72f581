import { inspect, types } from "node:util"
import * as Cause from "effect/Cause"
import { hasProperty, isTagged } from "effect/Predicate"
import * as Runtime from "effect/Runtime"
import { isSignal, signalNumber } from "../../plan/signals.js"
import { isExecError } from "../../run/errors/errors.js"
import { printableLines } from "../../text/printable.js"
import { isError } from "../../text/realms.js"
import { CommandFailed } from "./failed.js"
import { type Censor, fieldsOf } from "./toJson.js"

const unwrap = (proxy: unknown): Array<unknown> => {
  const error = Cause.originalError(proxy)
  if (Cause.isUnknownException(error)) return unwrap(error.cause)
  return Runtime.isFiberFailure(error) ? errorsOf(error[Runtime.FiberFailureCauseId]) : [error]
}

/** The failures and defects of a cause, without the wrappers that they got on the way through a promise. */
export const errorsOf = (cause: Cause.Cause<unknown>): Array<unknown> =>
  [...Cause.failures(cause), ...Cause.defects(cause)].flatMap(unwrap)

/**
 * The exit code in an error from `node:child_process`. The synchronous functions put it in `status`, and the others in
 * `code`. Both set `signal`, which tells such an error from an HTTP error.
 */
const childProcessCode = (error: unknown): number | undefined => {
  if (!isError(error) || !hasProperty(error, "signal")) return undefined
  const { status, code, signal } = error as { status?: unknown; code?: unknown; signal: unknown }
  const exit = hasProperty(error, "cmd") ? code : hasProperty(error, "pid") ? status : undefined
  if (typeof exit === "number") return exit
  return isSignal(signal) ? 128 + signalNumber(signal) : undefined
}

export const exitCodeOf = (error: unknown): number =>
  (isExecError(error) || error instanceof CommandFailed ? error.code : childProcessCode(error)) || 1

/** As deep as `inspect` goes. */
const DEPTH = 3

/** A copy with its strings masked. Masking must come first, because `inspect` escapes and shortens strings. */
const censored = (value: unknown, mask: Censor, depth = DEPTH): unknown => {
  if (typeof value === "string") return mask(value)
  if (typeof value !== "object" || value === null || depth === 0 || inspect.custom in value) return value
  const each = (item: unknown) => censored(item, mask, depth - 1)
  if (Array.isArray(value)) return value.map(each)
  if (types.isSet(value)) return new Set(Array.from(value, each))
  if (types.isMap(value)) return new Map(Array.from(value, ([key, item]) => [each(key), each(item)]))
  if (Object.prototype.toString.call(value) !== "[object Object]") return value
  const fields = Object.entries(Object.getOwnPropertyDescriptors(value)).map(([key, field]) => [
    key,
    "value" in field ? { ...field, value: each(field.value) } : field
  ])
  return Object.create(Object.getPrototypeOf(value), Object.fromEntries(fields))
}

/** Effect's `ConfigError` has a message, but does not extend `Error`. */
const isConfigError = (error: unknown): error is { readonly message: unknown } =>
  isTagged(error, "ConfigError") && hasProperty(error, "message")

const inWords = (error: unknown, mask: Censor): string => {
  if (typeof error === "string") return error
  if (!isError(error)) return isConfigError(error) ? `ConfigError: ${error.message}` : inspect(censored(error, mask))
  // The message of `Command.abort` is shown without the error's name.
  if (error instanceof CommandFailed && error.results.length === 0) return error.message
  if (error.message !== "") return `${error.name}: ${error.message}`
  // A tagged error often has fields and no message.
  const fields = fieldsOf(error).filter(([key]) => key !== "_tag")
  return fields.length === 0 ? error.name : `${error.name}: ${inspect(censored(Object.fromEntries(fields), mask))}`
}

/** An error as text that is safe to show. */
export const describe = (error: unknown, mask: Censor): string => printableLines(mask(inWords(error, mask)))

const MOST_CAUSES = 5

/** `fetch failed` says nothing without its cause. */
const withCauses = (error: unknown, mask: Censor): string => {
  let text = describe(error, mask)
  let link = error
  for (let depth = 0; depth < MOST_CAUSES && isError(link) && isError(link.cause); depth++) {
    const { cause } = link
    if (cause.message === "" || !text.includes(mask(cause.message))) text += `\n  caused by ${describe(cause, mask)}`
    link = cause
  }
  return text
}

/** The end of what a step has printed. */
export interface Printed {
  readonly stdout: string
  readonly stderr: string
}

const ending = (text: string): string => text.trimEnd().slice(-200)

const withoutKnownQuote = (error: unknown, printed: Printed, mask: Censor): string => {
  if (!isExecError(error)) return withCauses(error, mask)
  if (!("stderr" in error)) return describe(error, mask)
  const quoted = ending(error.stderr) || ending(error.stdout)
  const isKnown = printed.stderr.includes(quoted) || printed.stdout.includes(quoted)
  return isKnown ? `${error.name}: ${error.headline}` : describe(error, mask)
}

/**
 * The defects of a cause whose stack trace is worth showing. That of an invalid option would only show this library.
 */
export const bugsIn = (cause: Cause.Cause<unknown>): Array<Error> =>
  Array.from(Cause.defects(cause))
    .flatMap(unwrap)
    .filter(
      (defect): defect is Error => isError(defect) && !Cause.isIllegalArgumentException(defect) && !isExecError(defect)
    )

export const STACK_LINE = /^ {4}at /

/** A defect's stack frames, without those of Effect and Node. */
const framesOf = (bug: Error, mask: Censor): Array<string> =>
  printableLines(mask(Cause.prettyErrors(Cause.die(bug))[0]?.stack ?? ""))
    .split("\n")
    .filter((line) => STACK_LINE.test(line) && !/node_modules[\\/]effect[\\/]|\(?node:/.test(line))

/**
 * The lines to add to a failed step's stderr: the messages of its errors, without the lines that it has already
 * printed.
 */
export const explain = (cause: Cause.Cause<unknown>, printed: Printed, mask: Censor): string => {
  const known = new Set(printed.stderr.split(/\r?\n/))
  const bugs = bugsIn(cause)
  const withStack = (error: unknown): string =>
    [
      withoutKnownQuote(error, printed, mask).trimEnd(),
      ...(bugs.includes(error as Error) ? framesOf(error as Error, mask) : [])
    ].join("\n")
  const messages = new Set(errorsOf(cause).map(withStack))
  const lines = [...messages].flatMap((message) => message.split(/\r?\n/)).filter((line) => !known.has(line))
  return lines.map((line) => `${line}\n`).join("")
}

/** The defects whose stack trace a step has already shown. */
export const shownBugs: WeakSet<object> = new WeakSet()
