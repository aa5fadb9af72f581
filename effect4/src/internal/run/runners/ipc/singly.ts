import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"

export type Next<A, E, R> =
  { readonly value: Effect.Effect<A, E, R> } | { readonly wait: Effect.Effect<void> } | undefined

export const singly = <A, E, R>(next: () => Next<A, E, R>): Stream.Stream<A, E, R> => {
  const pull = Effect.suspend((): Effect.Effect<readonly [A], E | Cause.Done, R> => {
    const found = next()
    if (!found) return Cause.done()
    return "wait" in found ? Effect.andThen(found.wait, pull) : Effect.map(found.value, (value) => [value] as const)
  })
  return Stream.fromPull(Effect.succeed(pull))
}
