import { Clock } from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { TestClock } from "effect/testing/TestClock"

/** There is a limit, since a run that never waits, as for an endless output, must not hold the clock for ever. */
const TURNS = 200

const catchUp = Effect.replicateEffect(Effect.yieldNow, TURNS, { discard: true })

const isTestClock = (clock: Clock): clock is TestClock => "adjust" in clock && "setTime" in clock

/**
 * `TestClock` moves two turns of the event loop after it is told to. A run that has just been forked may need more to
 * reach its delay, as when it copies a long input, and would then sleep for ever.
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
