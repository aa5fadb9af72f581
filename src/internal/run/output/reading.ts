import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { OutputLimit } from "../../plan/plan.js"
import type { Encoding } from "../../text/decoding.js"
import { LineSplitter } from "../../text/lines.js"
import { strictDecoder } from "../../text/strict.js"
import { DEFAULT_LIMIT, type OutputBuffer, type Piece } from "./buffer.js"
import type { CapturedOutput, Cursor } from "./captured.js"

/** Turns the pieces of one capture into a stream's elements. */
export interface Reader<A> {
  readonly push: (piece: Pick<Piece, "bytes">) => ReadonlyArray<A>
  readonly end: () => ReadonlyArray<A>
  /** The limit that a line has exceeded, after which the reader is not used again. */
  readonly brokenLimit?: () => number | undefined
  /** Whether a fatal encoding has met invalid bytes, after which the reader gives nothing. */
  readonly isInvalid?: () => boolean
}

export type Reading<A> = (buffer: OutputBuffer, source: string, separator: string | undefined) => Reader<A>

export const asBytes: Reading<Uint8Array> = () => ({ push: ({ bytes }) => [bytes], end: () => [] })

export const asText: Reading<string> = (buffer) => {
  const decoder = strictDecoder(buffer.encoding)
  const unlessEmpty = (text: string): ReadonlyArray<string> => (text === "" ? [] : [text])
  return {
    push: ({ bytes }) => unlessEmpty(decoder.push(bytes)),
    end: () => unlessEmpty(decoder.end()),
    isInvalid: decoder.hasFailed
  }
}

export const lineReader = (
  encoding: Encoding,
  limit: OutputLimit = DEFAULT_LIMIT,
  separator?: string
): Reader<string> => {
  const decoder = strictDecoder(encoding)
  const splitter = new LineSplitter(separator)
  let isBroken = false

  const cut = (line: string): string =>
    Buffer.byteLength(line) > limit.bytes
      ? Buffer.from(line)
          .subarray(Buffer.byteLength(line) - limit.bytes)
          .toString()
      : line

  const withinLimit = (lines: Array<string>): Array<string> => {
    if (limit.overflow === "truncate") {
      // Twice the limit, so that an endless line is not copied for every chunk.
      if (splitter.pending > 2 * limit.bytes + 8) splitter.push(cut(splitter.end().join("")))
      return lines.map(cut)
    }
    const tooLong = lines.findIndex((line) => Buffer.byteLength(line) > limit.bytes)
    // What is pending may end in the start of a separator.
    isBroken = tooLong !== -1 || splitter.pending > limit.bytes + Buffer.byteLength(separator ?? "\r\n") - 1
    return tooLong === -1 ? lines : lines.slice(0, tooLong)
  }

  return {
    push: ({ bytes }) => {
      const text = decoder.push(bytes)
      const mayBeTooLong = splitter.pending + 3 * text.length > limit.bytes
      const lines = splitter.push(text)
      return mayBeTooLong ? withinLimit(lines) : lines
    },
    end: () => {
      const lines = splitter.push(decoder.end())
      return withinLimit(decoder.hasFailed() ? lines : [...lines, ...splitter.end()])
    },
    isInvalid: decoder.hasFailed,
    brokenLimit: () => (isBroken ? limit.bytes : undefined)
  }
}

export const asLines =
  (separator: string | undefined): Reading<string> =>
  ({ encoding, lineLimit }, _, ownSeparator) =>
    lineReader(encoding, lineLimit, separator ?? ownSeparator)

/** The same elements, each with the name of its capture. */
export const tagged =
  <A, B>(reading: Reading<A>, tag: (source: string, element: A) => B): Reading<B> =>
  (buffer, source, separator) => {
    const reader = reading(buffer, source, separator)
    const tagAll = (elements: ReadonlyArray<A>): ReadonlyArray<B> => elements.map((each) => tag(source, each))
    return { ...reader, push: (piece) => tagAll(reader.push(piece)), end: () => tagAll(reader.end()) }
  }

/** `Stream.runFold` recurses for each element of a chunk, and overflows the stack on the lines of one large read. */
const CHUNK_SIZE = 2048

export const inChunks = <A>(elements: ReadonlyArray<A>): Array<Chunk.Chunk<A>> => {
  const chunks: Array<Chunk.Chunk<A>> = []
  for (let at = 0; at < elements.length; at += CHUNK_SIZE) {
    chunks.push(Chunk.unsafeFromArray(elements.slice(at, at + CHUNK_SIZE)))
  }
  return chunks
}

export interface Source<A, E> {
  readonly cursor: Cursor
  readonly names: ReadonlyArray<string>
  readonly reading: Reading<A>
  /** What ends a line for this command. */
  readonly separator: string | undefined
  readonly onLongLine: (source: string, limit: number) => Effect.Effect<never, E>
  readonly onInvalidText: (source: string) => Effect.Effect<never, E>
  /** Runs after the last element. */
  readonly onEnd: Effect.Effect<unknown, E>
}

export const readAll = <A, E>(captured: CapturedOutput, source: Source<A, E>): Stream.Stream<A, E> => {
  const readers = new Map(
    source.names.map((name) => [name, source.reading(captured.buffer(name), name, source.separator)])
  )
  const next = source.cursor.next
  let hasEnded = false
  let ready: Array<Chunk.Chunk<A>> = []
  const pull = Effect.suspend((): Effect.Effect<Chunk.Chunk<A>, Option.Option<E>> => {
    const chunk = ready.shift()
    if (chunk) return Effect.succeed(chunk)
    for (const [name, reader] of readers) {
      const limit = reader.brokenLimit?.()
      if (limit !== undefined) return Effect.asSomeError(source.onLongLine(name, limit))
      // An output that ends inside a character was most likely cut short, and the run's own failure says why.
      if (reader.isInvalid?.())
        return Effect.asSomeError(Effect.zipRight(hasEnded ? source.onEnd : Effect.void, source.onInvalidText(name)))
    }
    if (hasEnded) return Effect.zipRight(Effect.asSomeError(source.onEnd), Effect.fail(Option.none()))
    return Effect.flatMap(next, (piece) => {
      hasEnded = piece === undefined
      const elements = piece ? readers.get(piece.source)?.push(piece) : [...readers.values()].flatMap((r) => r.end())
      ready = inChunks(elements ?? [])
      return pull
    })
  })
  return Stream.repeatEffectChunkOption(pull)
}
