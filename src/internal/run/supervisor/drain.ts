import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type { Drain, Step } from "../../plan/wiring/step.js"
import { endsWithin } from "../../spawner/waiting.js"
import { openOutlet, type Writer } from "./outlets.js"
import type { RunState } from "./state.js"

/** How long a descendant may hold a finished command's pipes before the run goes on without it. */
const LINGER_MILLIS = 1000

export const releaseDrain = (run: RunState, drain: Drain): Effect.Effect<void> => {
  for (const outlet of drain.outlets) if (outlet._tag === "Capture") run.captured.writerDone(outlet.name)
  return run.channels.release(drain)
}

/** Copies a pipe to its outlets, until it ends or none of them wants more. */
export const runDrain = (run: RunState, drain: Drain): Effect.Effect<void> =>
  Effect.gen(function* () {
    const read = run.orGiveUp(run.channels.get(drain.from).read, drain.step)
    const watching = drain.from.pipe.watchers.flatMap((step) => run.activity.get(step) ?? [])
    const writers: Array<Writer> = []
    for (const outlet of drain.outlets) writers.push(yield* openOutlet(run, drain, outlet))

    const wanting = new Set(writers)
    // Once the run is being stopped, the signal should end the child, and not a pipe that closes under it.
    while (wanting.size > 0 || run.aborted) {
      const bytes = yield* read
      if (!bytes) break
      for (const activity of watching) activity.heldUp++
      for (const writer of wanting) if (!(yield* writer.write(bytes))) wanting.delete(writer)
      for (const activity of watching) {
        activity.heldUp--
        activity.lastMillis = run.context.clock.unsafeCurrentTimeMillis()
      }
    }
    for (const { end } of writers) if (end) yield* end
    yield* releaseDrain(run, drain)
  })

/** Waits until all that an ended step wrote has been delivered. Inner drains go first, as they may feed outer ones. */
export const settle = (run: RunState, step: Step): Effect.Effect<void> =>
  Effect.gen(function* () {
    for (const child of step.children) yield* settle(run, child)
    for (const pump of step.pumps.toReversed()) {
      const fiber = pump._tag === "Drain" ? run.drains.get(pump) : undefined
      if (pump._tag !== "Drain" || !fiber || fiber.unsafePoll()) continue
      const patience = (run.endedAt.get(step) ?? 0) + LINGER_MILLIS - performance.now()
      if (yield* endsWithin(fiber, Math.max(0, patience))) continue
      yield* run.channels.get(pump.from).handOff
      yield* Fiber.await(fiber)
    }
  })
