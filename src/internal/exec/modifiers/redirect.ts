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

/** Where an input comes from or an output goes. `Modes` says whether it can be read, written or both. */
export interface Redirect<in Modes extends Mode = Mode, out E = never, out R = never> {
  readonly [TypeId]: {
    /** Throws if the redirect is invalid, or does not support this mode. */
    readonly placeFor: (mode: Modes) => Place
    readonly _E?: Covariant<E>
    readonly _R?: Covariant<R>
  }
}

/** A Node or web writable stream. It is left open when the command ends. */
export type Writable = NodeJS.WritableStream | { getWriter(): { write(chunk: Uint8Array): Promise<void> } }

/**
 * A Node or web readable stream, or any iterable of text or bytes. A stream or a generator can be used for one run
 * only.
 */
export type Readable =
  | Iterable<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>
  | { getReader(): { releaseLock(): void }; readonly locked: boolean }

/** Where input can come from. Text and bytes are sent again for each run. */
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

/**
 * Reads from or writes to a file, like `<`, `>` and `>>`. The process is given the file itself. A relative path is
 * resolved against the command's directory.
 *
 * @example
 * ```ts
 * import { $, Exec, Redirect } from "effect-cmd"
 *
 * const sorted = $`sort`.pipe(
 *   Exec.stdin(Redirect.file("names.txt")),
 *   Exec.stdout(Redirect.file("all.txt", { append: true }))
 * )
 * ```
 */
export const file = (path: PathLike, options?: FileOptions): Redirect => {
  const { append, exclusive, mode } = options ?? {}
  return makeRedirect(() => {
    expect(typeof (options ?? {}) === "object", "needs options such as { append: true } in Redirect.file")
    expect(mode === undefined || isWhole(mode, 0o7777), "needs a file mode from 0 to 0o7777")
    return { _tag: "File", path: toPath(path), options: { append, exclusive, mode } }
  })
}

/** The current source or target of another of the command's file descriptors, like `2>&1`. */
export const fd = (descriptor: number): Redirect =>
  makeRedirect(() => {
    expect(isWhole(descriptor, MAX_FD), `needs a descriptor from 0 to ${MAX_FD} in Redirect.fd`)
    return { _tag: "Fd", fd: descriptor }
  })

/** A file descriptor or a `FileHandle` that the script has open. It is left open. */
export const handle = (open: number | { readonly fd: number }): Redirect =>
  makeRedirect(() => {
    const handle = typeof open === "number" ? { fd: open } : open
    expect(Number.isInteger(handle?.fd), "needs a descriptor or a FileHandle in Redirect.handle")
    return { _tag: "Handle", handle }
  })

/** The null device. */
export const devNull: Redirect = makeRedirect(() => ({ _tag: "Null" }))

/** The script's own stdin, stdout or stderr. Inside a step, output goes to the step's output. */
export const inherit: Redirect = makeRedirect(() => ({ _tag: "Inherit" }))

/** An input that is left open for `Process.write`. Only for `Exec.start`. */
export const pipe: Redirect<"read"> = only("read", "pipe", () => ({ _tag: "Pipe" }))

/**
 * Sends output to a `Sink` of bytes, with back-pressure. If the sink fails, the command is stopped and the run fails
 * with that error.
 */
export const sink = <E, R>(sink: Sink.Sink<unknown, Uint8Array, unknown, E, R>): Target<E, R> =>
  only("write", "sink", () => {
    expect(hasProperty(sink, Sink.SinkTypeId), "needs a Sink in Redirect.sink")
    return { _tag: "Sink", sink }
  })

/**
 * Keeps output in memory, as `Output.stdout` or `Output.stderr`. With a name, it is kept as `Output.captures[name]`.
 */
export const capture = (name?: string): Target =>
  only("write", "capture", () => {
    expect(name === undefined || (typeof name === "string" && name !== ""), "needs text as a capture's name")
    return { _tag: "Capture", name }
  })

type ErrorOf<T> = T extends Target<infer E, unknown> ? E : never
type ContextOf<T> = T extends Target<unknown, infer R> ? R : never

/** Copies output to all of these targets. */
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
