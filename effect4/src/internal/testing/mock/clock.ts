import { Clock } from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { TestClock } from "effect/testing/TestClock"

/**
 * The most turns to wait. A run that never waits, such as one with endless output, must not block the clock for ever.
 */
const TURNS = 200

const catchUp = Effect.replicateEffect(Effect.yieldNow, TURNS, { discard: true })

const isTestClock = (clock: Clock): clock is TestClock => "adjust" in clock && "setTime" in clock

/**
 * Effect 4's `TestClock` advances two turns of the event loop after `adjust` is called. A run that was just forked may
 * need more turns to reach its delay, as when it copies a long input, and would then sleep for ever. This clock waits
 * longer before it advances.
 */
export const withPatientClock = <R>(services: Context.Context<R>): Effect.Effect<Context.Context<R>> =>
  Effect.map(Clock, (clock) => {
    if (!isTestClock(clock)) return services
    const patient: TestClock = {
      ...clock,
      adjust: (duration) => Effect.andThen(catchUp, clock.adjust(duration)),
      setTime: (millis) => Effect.andThen(catchUp, clock.setTime(millis))
    }
    return Context.add(services, Clock, patient)
  })
