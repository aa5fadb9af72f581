import { types } from "node:util"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import { hasProperty, isPromiseLike } from "effect/Predicate"
import type { YieldWrap } from "effect/Utils"
import { isError } from "../text/realms.js"
import { fromGenerator } from "./generator.js"
import type { CmdResult } from "./result/result.js"

/** These types are also Effects. When a body returns one, it is treated as a plain value. */
type Data = Option.Option<unknown> | Either.Either<unknown, unknown>

interface Channels<A, E, R> {
  readonly value: A
  readonly error: E
  readonly context: R
}

type IsAny<T> = 0 extends 1 & T ? true : false

type Settled<T, Thrown> = T extends Data
  ? Channels<T, Cause.UnknownException, never>
  : T extends Effect.Effect<infer A, infer E, infer R>
    ? Channels<A, E | Thrown, R>
    : Channels<T, Cause.UnknownException, never>

type Yielded<Y> = Y extends YieldWrap<Effect.Effect<infer _, infer E, infer R>> ? Channels<never, E, R> : never

type OrThrown<T, Otherwise> = [T] extends [never]
  ? Channels<never, Cause.UnknownException, never>
  : IsAny<T> extends true
    ? Channels<unknown, Cause.UnknownException, never>
    : Otherwise

type Returned<T> =
  T extends Generator<infer Y, infer A, never>
    ? Channels<A, never, never> | Yielded<Y>
    : T extends PromiseLike<unknown>
      ? OrThrown<Awaited<T>, Settled<Awaited<T>, Cause.UnknownException>>
      : Settled<T, never>

/** The value, error and context of a body that returns `T`. */
export type Body<T> = OrThrown<T, Returned<T>>

/** The value type of a body that gives `A`. If `A` is a `CmdResult`, it is the type of that result's value. */
export type ValueOf<A> = A extends CmdResult<infer Value, unknown> ? Value : A

/** The error type of `A` if it is a `CmdResult`, and otherwise `never`. */
export type ErrorOf<A> = IsAny<A> extends true ? never : A extends CmdResult<unknown, infer E> ? E : never

type AnyEffect = Effect.Effect<unknown, unknown, unknown>

const settle = (value: unknown): AnyEffect =>
  Effect.isEffect(value) && !Option.isOption(value) && !Either.isEither(value) ? value : Effect.succeed(value)

const thrown = (error: unknown): Cause.UnknownException =>
  new Cause.UnknownException(error, isError(error) ? error.message : undefined)

const follow = (returned: unknown): AnyEffect => {
  if (isPromiseLike(returned)) return Effect.flatMap(Effect.tryPromise({ try: () => returned, catch: thrown }), settle)
  if (!types.isGeneratorObject(returned)) return settle(returned)
  return hasProperty(returned, Symbol.asyncIterator)
    ? Effect.die(new Cause.IllegalArgumentException("a body cannot be an async generator; use `function*` or `async`"))
    : fromGenerator(returned)
}

/** Turns a body of any kind into an Effect. The body is called again on each run. */
export const fromBody = (call: () => unknown): AnyEffect =>
  Effect.flatMap(Effect.try({ try: call, catch: thrown }), follow)
