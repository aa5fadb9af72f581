import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { Failure } from "./failure.js"
import { sharingTurns } from "./waiting.js"

/** An open file or one end of a pipe, held by the script. */
export interface Descriptor {
  /**
   * The next bytes, or `undefined` at end of file. The reader may keep the bytes, so their buffer must not be reused.
   */
  readonly read: Effect.Effect<Uint8Array | undefined, Failure>
  /**
   * Writes the bytes, waiting for room if need be. Returns `false` if there is no reader any more. Afterwards, the
   * caller may reuse `bytes`.
   */
  readonly write: (bytes: Uint8Array) => Effect.Effect<boolean, Failure>
  /** Closes the descriptor. It is safe to run more than once. */
  readonly close: Effect.Effect<void>
  /** Makes `read` end after the bytes that were written so far. A process that still writes is not harmed. */
  readonly handOff: Effect.Effect<void>
  /** Its file descriptor in the script's process, if it has one that a child can inherit. */
  readonly fd?: number | undefined
  /** For a file with no `fd`: whether it is a non-empty regular file, and the same file as `other`. */
  readonly isSameFile?: ((other: Descriptor) => Effect.Effect<boolean, Failure>) | undefined
}

/**
 * Makes a descriptor from the operations that it supports. By default, `read` and `write` fail, and the rest do
 * nothing.
 */
export const makeDescriptor = (operations: Partial<Descriptor>): Descriptor => ({ ...unsupported, ...operations })

const unsupported: Descriptor = {
  read: Effect.suspend(() => Effect.fail(new Failure("Redirect", "the descriptor is not open for reading"))),
  write: () => Effect.fail(new Failure("Redirect", "the descriptor is not open for writing")),
  close: Effect.void,
  handOff: Effect.void
}

export const nullDescriptor: Descriptor = {
  ...unsupported,
  read: Effect.succeed(undefined),
  write: () => Effect.succeed(true)
}

/** A stream of the values of `read`, until it returns `undefined`. */
export const streamOf = <A, E, R>(read: Effect.Effect<A | undefined, E, R>): Stream.Stream<A, E, R> =>
  Stream.repeatEffectChunkOption(
    Effect.matchEffect(read, {
      onFailure: (error) => Effect.fail(Option.some(error)),
      onSuccess: (value) => (value === undefined ? Effect.fail(Option.none()) : Effect.succeed(Chunk.of(value)))
    })
  )

const UNWANTED: unique symbol = Symbol("unwanted")

const isUnwanted = (error: unknown): error is typeof UNWANTED => error === UNWANTED

/** Writes `stream` until it ends or `write` returns `false`. Returns whether all of it was written. */
export const writeAll = <A, E, R, E2, R2>(
  stream: Stream.Stream<A, E, R>,
  write: (value: A) => Effect.Effect<boolean, E2, R2>
): Effect.Effect<boolean, E | E2, R | R2> =>
  Effect.suspend(() => {
    // `Stream.runForEachWhile` holds on to every value until the stream ends, so a failure ends the copy instead.
    const each = sharingTurns((value: A) =>
      Effect.flatMap(write(value), (accepted) => (accepted ? Effect.void : Effect.fail(UNWANTED)))
    )
    return Effect.catchIf(Effect.as(Stream.runForEach(stream, each), true), isUnwanted, () => Effect.succeed(false))
  })

export const concatBytes = (chunks: ReadonlyArray<Uint8Array>): Uint8Array => {
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0))
  let offset = 0
  for (const chunk of chunks) {
    bytes.set(chunk, offset)
    offset += chunk.length
  }
  return bytes
}

export const toBytes = (data: string | Uint8Array): Uint8Array => (typeof data === "string" ? Buffer.from(data) : data)
