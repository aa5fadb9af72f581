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
 * Makes the span the parent of those within `effect`. Under a span of its own, Effect puts each error behind a proxy,
 * which breaks `===` and private fields. A program that does not trace is spared that: it gets only the span's ids.
 */
export const underSpan = <A, E, R>(effect: Effect.Effect<A, E, R>, span: Tracer.Span): Effect.Effect<A, E, R> =>
  Effect.flatMap(programsTracer, (tracer) => {
    defaultTracer ??= Effect.runSync(programsTracer)
    const traces = tracer !== defaultTracer || Option.exists(span.parent, ({ _tag }) => _tag === "Span")
    return Effect.withParentSpan(effect, traces ? span : Tracer.externalSpan(span))
  })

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
