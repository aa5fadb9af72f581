import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import { hasProperty } from "effect/Predicate"
import * as Redacted from "effect/Redacted"
import * as Stream from "effect/Stream"
import { madeFrom } from "../../plan/equality.js"
import type { Mode, Place } from "../../plan/redirect.js"
import { isBytes } from "../../text/realms.js"
import { batched } from "../batch.js"
import { type Exec, isExec } from "../exec.js"
import { destinationPlace, isDestination } from "../foreign/destination.js"
import { borrowSource, isForeignSource, valuesOf } from "../foreign/source.js"
import { change, expect } from "./modifier.js"
import { isRedirect, MAX_FD, placeOf, type Source, type Target, type Writable } from "./redirect.js"
import { isWhole } from "./values.js"

type Adds<E2, R2> = <E, R>(self: Exec<E, R>) => Exec<E | E2, R | R2>

/** Sets an input, taking the command first or through `pipe`. */
export interface SetsInput<Before extends ReadonlyArray<unknown>> {
  <E2 = never, R2 = never>(...args: [...Before, source: Source<E2, R2>]): Adds<E2, R2>
  <E, R, E2 = never, R2 = never>(self: Exec<E, R>, ...args: [...Before, source: Source<E2, R2>]): Exec<E | E2, R | R2>
}

/** Sets an output, taking the command first or through `pipe`. */
export interface SetsOutput<Before extends ReadonlyArray<unknown>> {
  <E2 = never, R2 = never>(...args: [...Before, target: Target<E2, R2> | Writable]): Adds<E2, R2>
  <E, R, E2 = never, R2 = never>(
    self: Exec<E, R>,
    ...args: [...Before, target: Target<E2, R2> | Writable]
  ): Exec<E | E2, R | R2>
}

const INPUT = "the source of its input"

const toSource = (given: unknown): Place => {
  const isSecret = Redacted.isRedacted(given)
  const data = isSecret ? Redacted.value(given) : given
  if (typeof data === "string") return { _tag: "Data", data, isSecret }
  if (isBytes(given)) return { _tag: "Data", data: new Uint8Array(given), isSecret }
  if (Effect.isEffect(given)) return { _tag: "Stream", stream: madeFrom(Stream.fromEffect(given), given) }
  if (hasProperty(given, Stream.StreamTypeId)) {
    return { _tag: "Stream", stream: batched(given as Stream.Stream<unknown, unknown, unknown>) }
  }
  expect(isForeignSource(given), "needs text, bytes, a Stream or a Redirect, or else a readable stream or an iterable")
  const source = Array.isArray(given) ? Array.from(given) : given
  const isData = (piece: unknown): boolean => typeof piece === "string" || isBytes(piece)
  expect(!Array.isArray(source) || source.every(isData), "needs text or bytes as each item of an array")
  return madeFrom<Place>(
    { _tag: "Stream", stream: batched(valuesOf(source, INPUT)), borrow: borrowSource(source, INPUT) },
    source
  )
}

const toPlace = (given: unknown, mode: Mode): Place => {
  if (isRedirect(given)) return placeOf(given, mode)
  expect(!isExec(given), "cannot take a command; join the two with Exec.pipeTo")
  if (mode === "read") return toSource(given)
  expect(
    isDestination(given),
    "needs a Redirect, such as Redirect.file(path), Redirect.inherit or Redirect.sink(sink), or a writable stream"
  )
  return madeFrom(destinationPlace(given), given)
}

const redirect =
  (name: string, mode: Mode) =>
  (self: Exec<unknown, unknown>, fd: number, given: unknown): Exec<unknown, unknown> =>
    change(self, `Exec.${name}`, (plan) => {
      expect(isWhole(fd, MAX_FD), `needs a descriptor from 0 to ${MAX_FD}`)
      return { ...plan, redirections: [...plan.redirections, { fd, mode, place: toPlace(given, mode) }] }
    })

const standard = (name: string, mode: Mode, fd: number) => (self: Exec<unknown, unknown>, given: unknown) =>
  redirect(name, mode)(self, fd, given)

/**
 * Sets the command's standard input to text, bytes, a stream or a redirect. By default, the input is the null device.
 *
 * @example
 * ```ts
 * import { $, Exec } from "effect-cmd"
 *
 * const sorted = $`sort`.pipe(Exec.stdin("pear\napple\n"), Exec.lines)
 * ```
 */
export const stdin: SetsInput<[]> = dual(2, standard("stdin", "read", 0))

/**
 * Redirects the command's standard output. Redirects apply in order, as in `sh`.
 *
 * @example
 * ```ts
 * import { $, Exec, Redirect } from "effect-cmd"
 *
 * // make >build.log 2>&1
 * const build = $`make`.pipe(Exec.stdout(Redirect.file("build.log")), Exec.stderr(Redirect.fd(1)))
 * ```
 */
export const stdout: SetsOutput<[]> = dual(2, standard("stdout", "write", 1))

/** Redirects the command's standard error. */
export const stderr: SetsOutput<[]> = dual(2, standard("stderr", "write", 2))

/** Opens any file descriptor for reading, like `3<file`. */
export const input: SetsInput<[fd: number]> = dual(3, redirect("input", "read"))

/** Opens any file descriptor for writing, like `3>file`. */
export const output: SetsOutput<[fd: number]> = dual(3, redirect("output", "write"))
