import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Tracer from "effect/Tracer"

/** An effect's result, and the spans that it made. */
export const recordSpans = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.tracerWith((tracer) => {
    const spans: Array<Tracer.Span> = []
    const recorder = Tracer.make({
      ...tracer,
      span: (...args) => {
        const span = tracer.span(...args)
        spans.push(span)
        return span
      }
    })
    const describe = ({ name, attributes, status, parent, kind, traceId, spanId }: Tracer.Span) => ({
      name,
      kind,
      traceId,
      spanId,
      attributes: Object.fromEntries(attributes),
      exit: status._tag === "Ended" ? status.exit : undefined,
      parent: spans.find((span) => span === Option.getOrUndefined(parent))?.name
    })
    return Effect.map(Effect.withTracer(effect, recorder), (result) => [result, spans.map(describe)] as const)
  })
