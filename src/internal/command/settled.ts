import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FiberId from "effect/FiberId"
import { childrenOf } from "../spawner/fibers.js"

/**
 * After an interruption, waits for the fibers that `effect` has forked. `Effect.race` and `Effect.timeout` do not wait,
 * so the steps inside them would end after their parent or after the summary.
 */
export const settled = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime((fiber) => {
    const start = FiberId.unsafeMake().id
    const stopForks = Effect.flatMap(childrenOf(fiber), (all) =>
      Fiber.interruptAll(all.filter((child) => child.id().id > start))
    )
    return Effect.onError(effect, (cause) => (Cause.isInterruptedOnly(cause) ? stopForks : Effect.void))
  })
