import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Tracer from "effect/Tracer"
import { printableName } from "../../text/printable.js"
import type { CmdResult } from "../result/result.js"

export const openSpan = (name: string): Effect.Effect<Tracer.Span> =>
  Effect.makeSpan(printableName(name), { captureStackTrace: false })

/** The span's error is made anew, since the command's own may quote output or hold a secret. */
export const endSpan = (span: Tracer.Span, result: CmdResult, nanos: bigint): void => {
  const { status, code, attempts, interrupted, cause } = result
  span.attribute("command.status", status)
  span.attribute("command.code", code)
  span.attribute("command.attempts", attempts)
  const message = `failed with code ${code}`
  const error = () => Object.assign(new Error(message), { name: "CommandFailed", stack: `CommandFailed: ${message}` })
  span.end(nanos, interrupted && cause ? Exit.failCause(cause) : status === "Error" ? Exit.fail(error()) : Exit.void)
}
