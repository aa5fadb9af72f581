import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"

/** Effect 3's `TestClock` waits for forked runs by itself. Effect 4's waits too briefly, so this file has a twin. */
export const withPatientClock = <R>(services: Context.Context<R>): Effect.Effect<Context.Context<R>> =>
  Effect.succeed(services)
