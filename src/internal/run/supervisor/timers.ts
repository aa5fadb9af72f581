import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Step } from "../../plan/wiring/step.js"
import type { Activity, RunState } from "./state.js"

const idleTimer = (run: RunState, step: Step, after: Duration.Duration): Effect.Effect<void> => {
  const { clock } = run.context
  const activity: Activity = { lastMillis: clock.unsafeCurrentTimeMillis(), heldUp: 0 }
  run.activity.set(step, activity)
  const watch: Effect.Effect<void> = Effect.suspend(() => {
    const idleFor = activity.heldUp > 0 ? 0 : clock.unsafeCurrentTimeMillis() - activity.lastMillis
    const left = Duration.toMillis(after) - idleFor
    if (left > 0) return Effect.zipRight(clock.sleep(Duration.millis(left)), watch)
    return Effect.sync(() => run.abort({ _tag: "Timeout", step, kind: "idle", after }))
  })
  return watch
}

/** The timeouts that a step set itself. Each aborts the run when it is due. */
export const timersOf = (run: RunState, step: Step): ReadonlyArray<Effect.Effect<void>> => {
  const { timeout, idleTimeout } = step.node.own
  const timers: Array<Effect.Effect<void>> = []
  if (timeout) {
    const expire = (): void => run.abort({ _tag: "Timeout", step, kind: "total", after: timeout })
    timers.push(Effect.map(run.context.clock.sleep(timeout), expire))
  }
  if (idleTimeout) timers.push(idleTimer(run, step, idleTimeout))
  return timers
}
