import type { Redacted } from "effect/Redacted"
import type { Covariant } from "effect/Types"
import type { MarkerKey } from "./marker.js"

interface Marked<out E, out R> {
  readonly [MarkerKey]: { readonly _E: Covariant<E>; readonly _R: Covariant<R> }
}

/** The path that `Exec.readFrom` or `Exec.writeTo` stands for. It exists only while the command runs. */
export interface PipePath<out E = never, out R = never> extends Marked<E, R> {
  readonly _tag: "PipePath"
}

/** Any number of words, from `Exec.words` or `Exec.flags`. */
export interface Words<out E = never, out R = never> extends Marked<E, R> {
  readonly _tag: "Words"
}

/** A value that becomes exactly one word. A function is called again for each run. */
export type Word<E = never, R = never> =
  string | number | bigint | URL | Redacted<string> | (() => string | number | bigint) | PipePath<E, R>

/** `true` gives the bare flag; `false`, `null` and `undefined` leave it out. */
export type FlagValue<E = never, R = never> =
  | Word<E, R>
  | ReadonlyArray<Word<E, R>>
  | boolean
  | null
  | undefined
  | (() => string | number | bigint | boolean | null | undefined)

/** Flags by name. The key `_` holds arguments that go after the flags. */
export type Flags<E = never, R = never> = { readonly [name: string]: FlagValue<E, R> }

/** Whatever a command takes as an argument. `E` and `R` come from `Exec.readFrom` and `Exec.writeTo`. */
export type Arg<E = never, R = never> = Word<E, R> | Words<E, R> | Flags<E, R> | ReadonlyArray<Arg<E, R>>

/** A list of arguments. */
export type Args<E = never, R = never> = ReadonlyArray<Arg<E, R>>

/** An `interface` has no index signature and so never matches `Flags`; this checks it key by key. */
export type FlagsLike<T> = T extends ReadonlyArray<unknown> | ((...args: never) => unknown)
  ? never
  : T extends object
    ? { readonly [K in keyof T]: K extends symbol ? never : FlagValue<unknown, unknown> }
    : never

/** What `T` must be assignable to in order to be an argument. */
export type ArgLike<T> =
  Arg<unknown, unknown> | (T extends ReadonlyArray<infer Item> ? ReadonlyArray<ArgLike<Item>> : FlagsLike<T>)

/** `ArgLike` for each of a list of arguments. */
export type ArgsLike<A> = { readonly [K in keyof A]: ArgLike<A[K]> }

// `Arg` is recursive, so the search needs a depth limit.
type MarkersIn<T, Depth extends ReadonlyArray<0> = []> =
  T extends Marked<unknown, unknown>
    ? T
    : Depth["length"] extends 8
      ? never
      : T extends ReadonlyArray<infer Item>
        ? MarkersIn<Item, [...Depth, 0]>
        : T extends Word
          ? never
          : T extends object
            ? MarkersIn<T[keyof T], [...Depth, 0]>
            : never

type ErrorOfMarker<M> = M extends Marked<infer E, unknown> ? E : never
type ContextOfMarker<M> = M extends Marked<unknown, infer R> ? R : never

/** The errors of the commands within an argument. */
export type ArgError<T> = ErrorOfMarker<MarkersIn<T>>

/** The requirements of the commands within an argument. */
export type ArgContext<T> = ContextOfMarker<MarkersIn<T>>
