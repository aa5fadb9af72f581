// The operations on fibers that differ in Effect 4. This file has a twin.
import type * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import * as Tracer from "effect/Tracer"

export type AnyFiber = Fiber.RuntimeFiber<unknown, unknown>

/** Whether a fiber resumes synchronously, inside the call that wakes it. */
export const resumesAtOnce: boolean = false

/** Delays `effect` until the code that woke or forked this fiber has returned. Effect 3 does that by itself. */
export const afterCaller = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> => effect

/** Calls `onEnd` when the fiber ends. Returns a function that removes the observer. */
export const observe = (fiber: AnyFiber, onEnd: () => void): (() => void) => {
  fiber.addObserver(onEnd)
  return () => fiber.removeObserver(onEnd)
}

export const childrenOf = (fiber: AnyFiber): Effect.Effect<Array<AnyFiber>> => fiber.children

/** `tracer`, with `around` called around each step of a fiber. */
export const aroundSteps = (tracer: Tracer.Tracer, around: <X>(step: () => X, fiber: AnyFiber) => X): Tracer.Tracer =>
  Tracer.make({
    span: (...args) => tracer.span(...args),
    context: (step, fiber) => tracer.context(() => around(step, fiber), fiber)
  })
