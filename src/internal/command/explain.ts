import { inspect } from "node:util"
import * as Cause from "effect/Cause"
import { hasProperty } from "effect/Predicate"
import * as Runtime from "effect/Runtime"
import { isSignal, signalNumber } from "../plan/signals.js"
import { isExecError } from "../run/errors.js"
import { CommandFailed } from "./failed.js"

const unwrap = (error: unknown): Array<unknown> => {
  if (Cause.isUnknownException(error)) return unwrap(error.error)
  return Runtime.isFiberFailure(error) ? errorsOf(error[Runtime.FiberFailureCauseId]) : [error]
}

/** The failures and defects of a cause, without the wrappers that they got on the way through a promise. */
export const errorsOf = (cause: Cause.Cause<unknown>): Array<unknown> =>
  [...Cause.failures(cause), ...Cause.defects(cause)].flatMap(unwrap)

/** `execSync` and its kin give `status`, `exec` and its kin `code`. Both give `signal`, which an HTTP error lacks. */
const childProcessCode = (error: unknown): number | undefined => {
  if (!(error instanceof Error) || !hasProperty(error, "signal")) return undefined
  const { status, code, signal } = error as { status?: unknown; code?: unknown; signal: unknown }
  const exit = hasProperty(error, "cmd") ? code : hasProperty(error, "pid") ? status : undefined
  if (typeof exit === "number") return exit
  return isSignal(signal) ? 128 + signalNumber(signal) : undefined
}

export const exitCodeOf = (error: unknown): number =>
  (isExecError(error) || error instanceof CommandFailed ? error.code : childProcessCode(error)) || 1

export const describe = (error: unknown): string => {
  if (typeof error === "string") return error
  if (!(error instanceof Error)) return inspect(error)
  if (error.message !== "") return `${error.name}: ${error.message}`
  // A tagged error often has fields and no message.
  const fields = Object.entries(error).filter(([key]) => key !== "_tag")
  return fields.length === 0 ? error.name : `${error.name}: ${inspect(Object.fromEntries(fields))}`
}

const MOST_CAUSES = 5

/** `fetch failed` says nothing without its cause. */
const withCauses = (error: unknown): string => {
  let text = describe(error)
  let link = error
  for (let depth = 0; depth < MOST_CAUSES && link instanceof Error && link.cause instanceof Error; depth++) {
    const { cause } = link
    if (cause.message === "" || !text.includes(cause.message)) text += `\n  caused by ${describe(cause)}`
    link = cause
  }
  return text
}

/** The end of what a command has printed. */
export interface Printed {
  readonly stdout: string
  readonly stderr: string
}

const ending = (text: string): string => text.trimEnd().slice(-200)

const withoutKnownQuote = (error: unknown, printed: Printed): string => {
  if (!isExecError(error)) return withCauses(error)
  if (!("stderr" in error)) return describe(error)
  const quoted = ending(error.stderr) || ending(error.stdout)
  const isKnown = printed.stderr.includes(quoted) || printed.stdout.includes(quoted)
  return isKnown ? `${error.name}: ${error.headline}` : describe(error)
}

/** The lines to add to a failed command's stderr: its errors' messages, less what it has printed already. */
export const explain = (cause: Cause.Cause<unknown>, printed: Printed): string => {
  const known = new Set(printed.stderr.split(/\r?\n/))
  const messages = new Set(errorsOf(cause).map((error) => withoutKnownQuote(error, printed).trimEnd()))
  const lines = [...messages].flatMap((message) => message.split(/\r?\n/)).filter((line) => !known.has(line))
  return lines.map((line) => `${line}\n`).join("")
}
