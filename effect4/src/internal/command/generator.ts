import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"

const NO_EFFECT =
  "a body yielded a value that is not an Effect; for an Option or a Result, use Effect.fromOption or fromResult"

/**
 * Checks each yielded value. If it is not an Effect, Effect 4 would end the whole fiber without running its finalizers.
 */
export const fromGenerator = (generator: Generator): Effect.Effect<unknown, unknown, unknown> =>
  Effect.gen(function* () {
    let step = generator.next()
    while (!step.done) {
      if (!Effect.isEffect(step.value)) return yield* Effect.die(new Cause.IllegalArgumentError(NO_EFFECT))
      step = generator.next(yield* step.value)
    }
    return step.value
  })
