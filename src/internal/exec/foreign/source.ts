import type { ReadableStream } from "node:stream/web"
import * as Effect from "effect/Effect"
import { hasProperty } from "effect/Predicate"
import * as Stream from "effect/Stream"
import type { Borrow } from "../../plan/redirect.js"
import { streamOf } from "../../spawner/descriptor.js"
import { describeError, Failure } from "../../spawner/failure.js"
import { waitAtMost } from "../../spawner/waiting.js"
import { isNodeReadable, nodeReader, onError } from "./nodeStreams.js"
import { asyncIteratorReader, hasMethod, ignore, iteratorReader, type Reader, webReader } from "./reader.js"

/** How long to wait for a source to close. Some reads cannot be cancelled, such as that of a named pipe. */
const CLOSING_MILLIS = 1000

/** `used` has the streams and iterators that a run has read from. `borrowed` has those that a run has reserved. */
const used = new WeakSet<object>()
const borrowed = new WeakSet<object>()
/** The sources that have produced at least one value. */
const fruitful = new WeakSet<object>()

const isWebReadable = (value: unknown): value is ReadableStream<unknown> => hasMethod(value, "getReader")

/**
 * Whether a value is a Node or web stream, or a sync or async iterable. An Effect is iterable too, so test for it
 * first.
 */
export const isForeignSource = (value: unknown): value is object =>
  isWebReadable(value) || hasMethod(value, Symbol.asyncIterator) || hasMethod(value, Symbol.iterator)

const isOneShot = (source: object): boolean =>
  isNodeReadable(source) || isWebReadable(source) || hasMethod(source, "next")

/** A terminal can be read by many runs, since each run gets only what is typed during it. */
const isTerminal = (source: object): boolean => hasProperty(source, "isTTY") && source.isTTY === true

const usedUp = (name: string): Failure =>
  new Failure(
    "InvalidArgument",
    `${name} has been read already, and can be read only once; make a new one for each run, as inside Effect.suspend`
  )

const failed = (name: string, error: unknown): Failure =>
  error instanceof Failure ? error : new Failure("Redirect", `${name} failed: ${describeError(error)}`)

const problemWith = (source: object, name: string): Failure | undefined => {
  const isNode = isNodeReadable(source)
  if (used.has(source) || (isNode && source.readableEnded)) return usedUp(name)
  if (isNode && source.errored) return failed(name, source.errored)
  if (isNode && source.destroyed) return new Failure("InvalidArgument", `${name} has been destroyed`)
  const isTaken = isNode ? source.listenerCount("readable") > 0 : isWebReadable(source) && source.locked
  return isTaken ? new Failure("InvalidArgument", `${name} has another reader`) : undefined
}

const open = (source: object, name: string): Reader => {
  const problem = problemWith(source, name)
  if (problem) throw problem
  if (isOneShot(source) && !isTerminal(source)) used.add(source)
  if (isNodeReadable(source)) return nodeReader(source)
  if (isWebReadable(source)) return webReader(source)
  const claim = <I extends object>(iterator: I): I => {
    if (iterator !== source && used.has(iterator)) throw usedUp(name)
    used.add(iterator)
    return iterator
  }
  if (!hasMethod(source, Symbol.asyncIterator)) {
    return iteratorReader(claim((source as Iterable<unknown>)[Symbol.iterator]()))
  }
  const reader = asyncIteratorReader(claim((source as AsyncIterable<unknown>)[Symbol.asyncIterator]()))
  // The source may be a wrapper whose iterators all read from one stream.
  return { ...reader, isDisturbed: fruitful.has(source) }
}

/** The values of a source, which is closed afterwards. `name` is what error messages call the source. */
export const valuesOf = (source: object, name: string): Stream.Stream<unknown, Failure> =>
  Stream.suspend(() => {
    let reader: Reader | undefined
    let isFirst = true
    const next = async (): Promise<ReadonlyArray<unknown> | undefined> => {
      reader ??= open(source, name)
      const pieces = await reader.read()
      if (pieces) fruitful.add(source)
      else if (isFirst && reader.isDisturbed) throw usedUp(name)
      isFirst = false
      return pieces
    }
    const read = Effect.tryPromise({ try: next, catch: (error) => failed(name, error) })
    const close = Effect.suspend(() => {
      const closing = (async () => reader?.close())().catch(ignore)
      return waitAtMost(
        Effect.promise(() => closing),
        CLOSING_MILLIS
      )
    })
    return Stream.ensuring(Stream.flattenIterables(streamOf(read)), close)
  })

/** Reserves a source for one run, so that a source that is already used up is refused before anything starts. */
export const borrowSource =
  (source: object, name: string): Borrow =>
  (fail) => {
    if (!isOneShot(source)) return ignore
    const problem = borrowed.has(source)
      ? new Failure("InvalidArgument", `${name} is being read by another command, and can be read only once`)
      : problemWith(source, name)
    if (problem) {
      fail(problem)
      return ignore
    }
    borrowed.add(source)
    const stopListening = isNodeReadable(source) ? onError(source, (error) => fail(failed(name, error))) : ignore
    return () => {
      borrowed.delete(source)
      stopListening()
    }
  }
