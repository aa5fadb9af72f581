import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"

export const getCurrentFiber = (): Option.Option<Fiber.Fiber<unknown, unknown>> =>
  Option.fromNullishOr(Fiber.getCurrent())

export const interruptFork = <A, E>(fiber: Fiber.Fiber<A, E>): Effect.Effect<void> =>
  Effect.map(Effect.fiberId, (id) => fiber.interruptUnsafe(id))
