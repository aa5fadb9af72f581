import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { Fiber } from "effect/Fiber"
import * as Option from "effect/Option"
import type { Scope } from "effect/Scope"
import type { Tracer } from "effect/Tracer"

/**
 * In Effect 3 a fiber is as interruptible as the one that forks it, and starts in the same turn of the event loop.
 * Effect 4 would leave the start to the global `setImmediate`, which fake timers replace.
 */
const asBefore = { uninterruptible: "inherit", startImmediately: true } as const

export const forkDaemon = <A, E, R>(self: Effect.Effect<A, E, R>): Effect.Effect<Fiber<A, E>, never, R> =>
  Effect.forkDetach(self, asBefore)

export const forkScoped = <A, E, R>(self: Effect.Effect<A, E, R>): Effect.Effect<Fiber<A, E>, never, R | Scope> =>
  Effect.forkScoped(self, asBefore)

export const forkIn = <A, E, R>(self: Effect.Effect<A, E, R>, scope: Scope): Effect.Effect<Fiber<A, E>, never, R> =>
  Effect.forkIn(self, scope, asBefore)

export const contextWith = <R, A>(f: (context: Context.Context<R>) => A): Effect.Effect<A, never, R> =>
  Effect.map(Effect.context<R>(), f)

export const tracerWith = <A, E, R>(f: (tracer: Tracer) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.flatMap(Effect.tracer, f)

export const asSomeError = <A, E, R>(self: Effect.Effect<A, E, R>): Effect.Effect<A, Option.Option<E>, R> =>
  Effect.mapError(self, Option.some)
