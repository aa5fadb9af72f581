import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { isPromiseLike } from "effect/Predicate"

const adviceFor = (given: unknown): string => {
  if (typeof given === "function") return ", not a function; call it, or wrap a `function*` in Effect.gen"
  if (isPromiseLike(given)) return ", not a promise; use Effect.gen with `yield*` in place of `async` and `await`"
  return ", such as a command or the result of Effect.gen"
}

/** Returns `given`, or a defect that says what to pass. `tsx` checks no types, and Effect's own message has no advice. */
export const mustBeEffect = <A, E, R>(caller: string, given: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.isEffect(given)
    ? given
    : Effect.die(new Cause.IllegalArgumentException(`${caller} needs an Effect${adviceFor(given)}`))
