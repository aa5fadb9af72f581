import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { Feed, Step } from "../../plan/wiring/step.js"
import { streamOf, toBytes, writeAll } from "../../spawner/descriptor.js"
import { Failure } from "../../spawner/failure.js"
import type { RunState } from "./state.js"

/** Bytes from a user's stream, whose type may have been bypassed. */
export const checkedBytes = (run: RunState, step: Step, chunk: unknown): Effect.Effect<Uint8Array> => {
  if (typeof chunk === "string" || chunk instanceof Uint8Array) return Effect.succeed(toBytes(chunk))
  const detail = `a stream gave it a value of type ${typeof chunk}; map that to a string or a Uint8Array`
  return run.giveUp({ _tag: "Failure", step, failure: new Failure("InvalidArgument", detail) })
}

/** Writes an input to its pipe, and then closes that. A child that stops reading is no failure. */
export const runFeed = (run: RunState, feed: Feed): Effect.Effect<void> => {
  const { input, step } = feed
  const descriptor = run.channels.get(feed.to)
  const write = (chunk: unknown): Effect.Effect<boolean> =>
    Effect.flatMap(checkedBytes(run, step, chunk), (bytes) => run.orGiveUp(descriptor.write(bytes), step))

  const copy = (stream: Stream.Stream<unknown, unknown, unknown>): Effect.Effect<unknown> =>
    run.withUserServices(Effect.catchAllCause(writeAll(stream, write), (cause) => run.giveUp({ _tag: "Cause", cause })))

  const supply = (): Effect.Effect<unknown> => {
    if (input._tag === "Copy") return copy(streamOf(run.orGiveUp(run.channels.get(input.from).read, step)))
    if (input._tag !== "Pipe") return input._tag === "Data" ? write(input.data) : copy(input.stream)
    const typed = run.stdinPipe?.read
    return typed ? Effect.ensuring(copy(streamOf(typed.read)), typed.close) : Effect.void
  }
  return Effect.zipRight(supply(), run.channels.release(feed))
}
