import type { Done } from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Queue from "effect/Queue"
import * as Stream from "effect/Stream"

interface Mailbox<A> {
  readonly queue: Queue.Queue<A, Done>
  readonly end: Effect.Effect<boolean>
  readonly shutdown: Effect.Effect<boolean>
  readonly unsafeOffer: (value: A) => boolean
}

export const make = <A>(): Effect.Effect<Mailbox<A>> =>
  Effect.map(Queue.make<A, Done>(), (queue) => ({
    queue,
    end: Queue.end(queue),
    shutdown: Queue.shutdown(queue),
    unsafeOffer: (value) => Queue.offerUnsafe(queue, value)
  }))

export const toStream = <A>({ queue }: Mailbox<A>): Stream.Stream<A> => Stream.fromQueue(queue)
