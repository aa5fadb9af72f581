import * as Channel from "effect/Channel"
import * as Chunk from "effect/Chunk"
import type * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { isSuccess } from "../../../spawner/operation.js"

/** What `singly` is to do next: give a value, wait and then ask again, or (`undefined`) end. */
export type Next<A, E, R> =
  { readonly value: Effect.Effect<A, E, R> } | { readonly wait: Effect.Effect<void> } | undefined

/**
 * A stream that asks for each value only when it is wanted, so that a reader which stops early drops none. It is a
 * channel because `Stream.repeatEffectOption` takes three times as long for each.
 */
export const singly = <A, E, R>(next: () => Next<A, E, R>): Stream.Stream<A, E, R> => {
  type Loop = Channel.Channel<Chunk.Chunk<A>, unknown, E, unknown, void, unknown, R>
  const give = (value: A): Loop => Channel.flatMap(Channel.write(Chunk.of(value)), step)
  const step = (): Loop => {
    const found = next()
    if (!found) return Channel.void
    if ("wait" in found) return Channel.flatMap(Channel.fromEffect(found.wait), step)
    const value = found.value as Effect.Effect<A, E>
    return isSuccess(value) ? give(value.value) : Channel.flatMap(Channel.fromEffect(found.value), give)
  }
  return Stream.fromChannel(Channel.suspend(step))
}
