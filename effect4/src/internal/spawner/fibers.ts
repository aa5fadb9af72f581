import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import * as Tracer from "effect/Tracer"

export type AnyFiber = Fiber.Fiber<unknown, unknown>

export const resumesAtOnce: boolean = true

/** Not `yieldNow`, which would wait for a timer that a test may have faked. */
const nextJob = Effect.promise(() => Promise.resolve())

export const afterCaller = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.andThen(nextJob, effect)

export const observe = (fiber: AnyFiber, onEnd: () => void): (() => void) => fiber.addObserver(onEnd)

/** `children` is missing from the fiber's type. Effect keeps the method, since other versions of Effect call it. */
export const childrenOf = (fiber: AnyFiber): Effect.Effect<Array<AnyFiber>> =>
  Effect.sync(() => [...(fiber as AnyFiber & { children(): Set<AnyFiber> }).children()])

export const aroundSteps = (tracer: Tracer.Tracer, around: <X>(step: () => X, fiber: AnyFiber) => X): Tracer.Tracer =>
  Tracer.make({
    span: (options) => tracer.span(options),
    context: (step, fiber) =>
      around(() => (tracer.context ? tracer.context(step, fiber) : step["~effect/Effect/evaluate"](fiber)), fiber)
  })
