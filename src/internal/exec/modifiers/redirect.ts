import type * as Effect from "effect/Effect"
import { hasProperty } from "effect/Predicate"
import type * as Redacted from "effect/Redacted"
import * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { Covariant } from "effect/Types"
import type { FileOptions, Mode, Place } from "../../plan/redirect.js"
import { destinationPlace, isDestination } from "../foreign/destination.js"
import { expect } from "./modifier.js"
import { isWhole, type PathLike, toPath } from "./values.js"

const TypeId: unique symbol = Symbol.for("effect-cmd/Redirect")

/** A place for a descriptor. `Modes` says whether it can be read, written or both. */
export interface Redirect<in Modes extends Mode = Mode, out E = never, out R = never> {
  readonly [TypeId]: {
    /** It throws if the redirect is invalid, or cannot be used in that way. */
    readonly placeFor: (mode: Modes) => Place
    readonly _E?: Covariant<E>
    readonly _R?: Covariant<R>
  }
}

/** A writable stream of Node's or the web's. It is left open. */
export type Writable = NodeJS.WritableStream | { getWriter(): { write(chunk: Uint8Array): Promise<void> } }

/** A readable stream of Node's or the web's, or any iterable of text or bytes. A stream or a generator serves one run. */
export type Readable =
  | Iterable<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>
  | { getReader(): { releaseLock(): void }; readonly locked: boolean }

/** Where input can come from. Data is supplied afresh for each run. */
export type Source<E = never, R = never> =
  | string
  | Uint8Array
  | Redacted.Redacted<string>
  | Stream.Stream<Uint8Array | string, E, R>
  | Effect.Effect<Uint8Array | string, E, R>
  | Redirect<"read", E, R>
  | Readable

/** Where output can go. */
export type Target<E = never, R = never> = Redirect<"write", E, R>

export const isRedirect = (value: unknown): value is Redirect => hasProperty(value, TypeId)

export const placeOf = (redirect: Redirect, mode: Mode): Place => redirect[TypeId].placeFor(mode)

const makeRedirect = (placeFor: (mode: Mode) => Place): Redirect => ({ [TypeId]: { placeFor } })

const only = (allowed: Mode, name: string, place: () => Place): Redirect =>
  makeRedirect((mode) => {
    expect(mode === allowed, `cannot ${mode === "read" ? "read from" : "write to"} Redirect.${name}`)
    return place()
  })

export const MAX_FD = 255

/** A file, as with `<`, `>` and `>>`. The child holds the file itself. A relative path starts at its directory. */
export const file = (path: PathLike, options?: FileOptions): Redirect => {
  const { append, exclusive, mode } = options ?? {}
  return makeRedirect(() => {
    expect(typeof (options ?? {}) === "object", "needs options such as { append: true } in Redirect.file")
    expect(mode === undefined || isWhole(mode, 0o7777), "needs a file mode from 0 to 0o7777")
    return { _tag: "File", path: toPath(path), options: { append, exclusive, mode } }
  })
}

/** Wherever another of the command's descriptors leads at this point, as with `2>&1`. */
export const fd = (descriptor: number): Redirect =>
  makeRedirect(() => {
    expect(isWhole(descriptor, MAX_FD), `needs a descriptor from 0 to ${MAX_FD} in Redirect.fd`)
    return { _tag: "Fd", fd: descriptor }
  })

/** A descriptor or a `FileHandle` that this program has open. It stays open. */
export const handle = (open: number | { readonly fd: number }): Redirect =>
  makeRedirect(() => {
    const handle = typeof open === "number" ? { fd: open } : open
    expect(Number.isInteger(handle?.fd), "needs a descriptor or a FileHandle in Redirect.handle")
    return { _tag: "Handle", handle }
  })

/** The null device. */
export const devNull: Redirect = makeRedirect(() => ({ _tag: "Null" }))

/** This program's stdin or output. Inside a `Command`, output goes to that command's. */
export const inherit: Redirect = makeRedirect(() => ({ _tag: "Inherit" }))

/** An input that is left open for `Process.write`. Only for `Exec.start`. */
export const pipe: Redirect<"read"> = only("read", "pipe", () => ({ _tag: "Pipe" }))

/** A `Sink` of bytes, with back-pressure. Its failure stops the command, and is the run's failure. */
export const sink = <E, R>(sink: Sink.Sink<unknown, Uint8Array, unknown, E, R>): Target<E, R> =>
  only("write", "sink", () => {
    expect(hasProperty(sink, Sink.SinkTypeId), "needs a Sink in Redirect.sink")
    return { _tag: "Sink", sink }
  })

/** Memory: `Output.stdout` or `Output.stderr`, or with a name, `Output.captures[name]`. */
export const capture = (name?: string): Target =>
  only("write", "capture", () => {
    expect(name === undefined || (typeof name === "string" && name !== ""), "needs text as a capture's name")
    return { _tag: "Capture", name }
  })

type ErrorOf<T> = T extends Target<infer E, unknown> ? E : never
type ContextOf<T> = T extends Target<unknown, infer R> ? R : never

/** All of these targets. */
export const tee = <const Targets extends ReadonlyArray<Target<unknown, unknown> | Writable>>(
  ...targets: Targets
): Target<ErrorOf<Targets[number]>, ContextOf<Targets[number]>> =>
  only("write", "tee", () => ({
    _tag: "Tee",
    places: targets.map((target: unknown) => {
      if (isDestination(target)) return destinationPlace(target)
      expect(isRedirect(target), "needs redirects in Redirect.tee")
      return placeOf(target, "write")
    })
  }))
