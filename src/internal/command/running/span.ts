import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Tracer from "effect/Tracer"
import { printableName } from "../../text/printable.js"
import type { CmdResult } from "../result/result.js"
import { programsTracer } from "../stdio/current.js"

export const openSpan = (name: string): Effect.Effect<Tracer.Span> =>
  Effect.makeSpan(printableName(name), { captureStackTrace: false })

let defaultTracer: Tracer.Tracer | undefined

/**
 * Makes `span` the parent of the spans inside `effect`. Under a real span, Effect wraps each error in a proxy, which
 * breaks `===` and private fields. So a script that does not use tracing gets an external span, which has only the ids.
 */
export const underSpan = <A, E, R>(effect: Effect.Effect<A, E, R>, span: Tracer.Span): Effect.Effect<A, E, R> =>
  Effect.flatMap(programsTracer, (tracer) => {
    defaultTracer ??= Effect.runSync(programsTracer)
    const traces = tracer !== defaultTracer || Option.exists(span.parent, ({ _tag }) => _tag === "Span")
    return Effect.withParentSpan(effect, traces ? span : Tracer.externalSpan(span))
  })

/** The span gets a new error, because the step's own error may quote output or hold a secret. */
export const endSpan = (span: Tracer.Span, result: CmdResult, nanos: bigint): void => {
  const { status, code, attempts, interrupted, cause } = result
  span.attribute("command.status", status)
  span.attribute("command.code", code)
  span.attribute("command.attempts", attempts)
  const message = `failed with code ${code}`
  const error = () => Object.assign(new Error(message), { name: "CommandFailed", stack: `CommandFailed: ${message}` })
  span.end(nanos, interrupted && cause ? Exit.failCause(cause) : status === "Error" ? Exit.fail(error()) : Exit.void)
}
