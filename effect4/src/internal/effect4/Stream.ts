import { isReadonlyArrayNonEmpty } from "effect/Array"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Scope } from "effect/Scope"
import * as Stream from "effect/Stream"

// In Effect 4 a chunk must not be empty.

export const mapChunks = <A, E, R, B>(
  self: Stream.Stream<A, E, R>,
  f: (chunk: ReadonlyArray<A>) => ReadonlyArray<B>
): Stream.Stream<B, E, R> =>
  Stream.flattenArray(Stream.filter(Stream.map(Stream.chunks(self), f), isReadonlyArrayNonEmpty))

export const repeatEffectChunkOption = <A, E, R>(
  next: Effect.Effect<ReadonlyArray<A>, Option.Option<E>, R>
): Stream.Stream<A, E, R> => {
  const pull: Effect.Effect<readonly [A, ...Array<A>], E | Cause.Done, R> = Effect.matchEffect(next, {
    onFailure: (error): Effect.Effect<never, E | Cause.Done> =>
      Option.isSome(error) ? Effect.fail(error.value) : Cause.done(),
    onSuccess: (chunk) => (isReadonlyArrayNonEmpty(chunk) ? Effect.succeed(chunk) : pull)
  })
  return Stream.fromPull(Effect.succeed(pull))
}

export const unwrapScopedWith = <A, E, R, E2, R2>(
  f: (scope: Scope) => Effect.Effect<Stream.Stream<A, E, R>, E2, R2>
): Stream.Stream<A, E | E2, R | R2> => Stream.unwrap(Effect.flatMap(Effect.scope, f))
