import type { Writable } from "node:stream"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Mailbox from "effect/Mailbox"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { currentSecrets } from "../../spawner/secrets.js"
import { type Destination, type Options, optionsOf } from "../options.js"
import type { Censor } from "../result/toJson.js"
import { within } from "../stdio/current.js"
import { send, warn } from "../stdio/show.js"
import { onClose } from "./onClose.js"

/** A `Destination` that is open. */
export interface Outlet {
  /** Accepts the bytes immediately. The returned Effect waits until there is room for more. */
  readonly write: (bytes: Uint8Array) => Effect.Effect<void>
}

export type Outlets = ReadonlyMap<Destination, Outlet>

const TO_FAILED = "a step's `to` failed"

interface Opened extends Outlet {
  /** Waits until all bytes have been written. */
  readonly finish: Effect.Effect<void>
  readonly abandon: Effect.Effect<void>
}

const openWritable = (stream: Writable, mask: Censor): Opened => {
  const idle = Effect.unsafeMakeLatch(true)
  const isOwn = stream === process.stdout || stream === process.stderr
  let pending = 0
  let failed = false
  // A stream that threw, or was destroyed during a write, never calls back.
  const fail = (error: unknown) => {
    if (!failed && !isOwn) warn(TO_FAILED, error, mask)
    failed = true
    idle.unsafeOpen()
  }
  const done = (error?: unknown) => {
    if (error) fail(error)
    else if (--pending === 0) idle.unsafeOpen()
  }
  const write = (bytes: Uint8Array) => {
    if (failed) return Effect.void
    pending++
    idle.unsafeClose()
    try {
      send(stream, bytes, done)
    } catch (error) {
      fail(error)
    }
    return idle.await
  }
  const stopWatching = onClose(stream, (error) => {
    if (error || pending > 0) fail(error ?? "it was closed during a write")
  })
  return { write, finish: idle.await, abandon: Effect.sync(stopWatching) }
}

const openSink = (sink: Exclude<Destination, Writable>, mask: Censor): Effect.Effect<Opened> =>
  Effect.gen(function* () {
    const mailbox = yield* Mailbox.make<Uint8Array>()
    const taken = Effect.unsafeMakeLatch(true)
    const fiber = yield* Mailbox.toStream(mailbox).pipe(
      Stream.mapChunksEffect((chunks) => Effect.as(taken.open, chunks)),
      Stream.run(sink),
      Effect.catchAllCause((cause) => Effect.sync(() => warn(TO_FAILED, Cause.squash(cause), mask))),
      Effect.ensuring(Effect.zipRight(mailbox.shutdown, taken.open)),
      (pump) => within(pump, undefined),
      Effect.interruptible,
      Effect.forkDaemon
    )
    const write = (bytes: Uint8Array) => {
      if (mailbox.unsafeOffer(bytes)) taken.unsafeClose()
      return taken.await
    }
    const finish = Effect.asVoid(Effect.zipRight(mailbox.end, Fiber.await(fiber)))
    return { write, finish, abandon: Effect.asVoid(Fiber.interrupt(fiber)) }
  })

const isSink = (to: Destination): to is Exclude<Destination, Writable> => Sink.SinkTypeId in to

/** Keeps the destinations in `options` open during `use`. A destination that an enclosing step has opened is shared. */
export const withOutlets = <A, E, R>(
  options: Options,
  inherited: Outlets | undefined,
  use: (outlets: Outlets) => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> => {
  const outlets = inherited ?? new Map<Destination, Outlet>()
  const to = [optionsOf(options, "stdout").to, optionsOf(options, "stderr").to].find((to) => to && !outlets.has(to))
  if (!to) return use(outlets)
  return Effect.acquireUseRelease(
    Effect.flatMap(currentSecrets, ({ mask }) =>
      isSink(to) ? openSink(to, mask) : Effect.succeed(openWritable(to, mask))
    ),
    (outlet) => Effect.zipLeft(withOutlets(options, new Map([...outlets, [to, outlet]]), use), outlet.finish),
    (outlet) => outlet.abandon
  )
}
