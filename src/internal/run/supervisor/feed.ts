import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { Feed } from "../../plan/wiring/step.js"
import { streamOf, toBytes, writeAll } from "../../spawner/descriptor.js"
import { Failure } from "../../spawner/failure.js"
import { isBytes } from "../../text/realms.js"
import { type Run, withUserServices } from "./context.js"

/** Checks a chunk from a user's stream, which may not match its declared type. */
export const checkedBytes = (chunk: unknown): Effect.Effect<Uint8Array, Failure> => {
  if (typeof chunk === "string" || isBytes(chunk)) return Effect.succeed(toBytes(chunk))
  const detail = `a stream gave it a value of type ${typeof chunk}; map that to a string or a Uint8Array`
  return Effect.fail(new Failure("InvalidArgument", detail))
}

/** Writes an input to its pipe. It is not a failure if the process stops reading. */
export const runFeed = (run: Run, { input, to }: Feed): Effect.Effect<unknown, unknown> => {
  const descriptor = run.channels.get(to)
  const copy = (stream: Stream.Stream<unknown, unknown, unknown>): Effect.Effect<unknown, unknown> =>
    withUserServices(
      writeAll(stream, (chunk) => Effect.flatMap(checkedBytes(chunk), (bytes) => descriptor.write(bytes)))
    )
  if (input._tag === "Data") return descriptor.write(toBytes(input.data))
  if (input._tag === "Copy") return copy(streamOf(run.channels.get(input.from).read))
  if (input._tag !== "Pipe") return copy(input.stream)
  const typed = run.context.stdinPipe?.read
  return typed ? Effect.ensuring(copy(streamOf(typed.read)), typed.close) : Effect.void
}
