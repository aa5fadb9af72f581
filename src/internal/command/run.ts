import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { type Body, type ErrorOf, fromBody, type ValueOf } from "./body.js"
import { raise } from "./control.js"
import type { RunOptions } from "./options.js"
import { problemWithCall } from "./problems.js"
import type { CommandFailed } from "./result/failed.js"
import type { CmdResult, StepValue } from "./result/result.js"
import { runCommand } from "./running/runCommand.js"
import type { Command } from "./service.js"

type AnyEffect = Effect.Effect<unknown, unknown, unknown>

const command = (name: string, effect: AnyEffect, options: unknown = {}, args: ReadonlyArray<unknown> = []) =>
  runCommand({ name, effect, options: options as RunOptions<unknown>, args, problem: problemWithCall(name, effect) })

/**
 * Runs an Effect, such as a command, as a step, and returns the step's result. It never fails: a failure becomes a
 * result with status `Error`.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Command } from "effect-cmd"
 *
 * const lint = Effect.gen(function* () {
 *   const result = yield* Command.run("lint", $`eslint .`, { codes: { 1: "Warning" } })
 *   console.log(result.status, result.code)
 * })
 * ```
 */
export const run = <A, E, R>(
  name: string,
  effect: Effect.Effect<A, E, R>,
  options: RunOptions<NoInfer<E | ErrorOf<A>>> = {}
): Effect.Effect<CmdResult<ValueOf<A>, E | ErrorOf<A>>, never, Command | R> =>
  command(name, effect, options) as Effect.Effect<CmdResult<ValueOf<A>, E | ErrorOf<A>>, never, Command | R>

/** The Effect that a wrapped function returns, for a body that returns `T`. */
export type Wrapped<T> = Effect.Effect<
  CmdResult<ValueOf<Body<T>["value"]>, Body<T>["error"] | ErrorOf<Body<T>["value"]>>,
  never,
  Command | Body<T>["context"]
>

/** What a body that returns `T` can fail with. */
export type BodyError<T> = Body<T>["error"] | ErrorOf<Body<T>["value"]>

type AnyBody = (this: unknown, ...args: Array<unknown>) => unknown

/**
 * Wraps a function so that each call returns an Effect that runs it as a step and gives the step's result. The body is
 * a plain, async or generator function, and may return an Effect or a promise of one. The step's name defaults to the
 * function's name.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Command } from "effect-cmd"
 *
 * const test = Command.wrap("test", function* (workspace: string) {
 *   yield* $`npm test --workspace ${workspace}`
 * })
 *
 * const results = Effect.forEach(["api", "web"], (workspace) => test(workspace))
 * ```
 */
export function wrap<This, Args extends Array<unknown>, T>(
  name: string,
  body: (this: This, ...args: Args) => T,
  options?: RunOptions<NoInfer<BodyError<T>>>
): (this: This, ...args: Args) => Wrapped<T>
export function wrap<This, Args extends Array<unknown>, T>(
  body: (this: This, ...args: Args) => T,
  options?: RunOptions<NoInfer<BodyError<T>>>
): (this: This, ...args: Args) => Wrapped<T>
export function wrap(first: string | AnyBody, second?: unknown, third?: unknown): AnyBody {
  const [name, body, options] = (
    typeof first === "string" ? [first, second, third] : [first.name || "anonymous", first, second]
  ) as [string, AnyBody, unknown]
  function wrapped(this: unknown, ...args: Array<unknown>) {
    const effect =
      typeof body === "function"
        ? fromBody(() => body.apply(this, args))
        : Effect.die(
            new Cause.IllegalArgumentException("Command.wrap needs a function; for an Effect, use Command.run")
          )
    return command(name, effect, options, args)
  }
  return Object.defineProperty(wrapped, "name", { value: name })
}

/**
 * The Effect that `Command.step` returns, for a body of `Effect<A, E, R>`. With `codes`, a failed body may count as a
 * success, and the value is then `undefined`.
 */
export type Step<A, E, R, Otherwise = never> = Effect.Effect<
  StepValue<A> | Otherwise,
  E | ErrorOf<A> | CommandFailed,
  Command | R
>

type StepOf<T, Otherwise = never> = Step<Body<T>["value"], Body<T>["error"], Body<T>["context"], Otherwise>
type WithoutCodes<E> = RunOptions<E> & { readonly codes?: undefined }

/**
 * Runs an Effect or a generator function as a step, and returns the body's value. If the body fails, the step fails
 * with the same error. If the step has status `Error` but the body has no error, it fails with `CommandFailed`.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Command } from "effect-cmd"
 *
 * const release = Effect.gen(function* () {
 *   yield* Command.step("build", $`npm run build`)
 *   yield* Command.step("publish", $`npm publish`, { retry: { times: 2 } })
 * })
 * ```
 */
export function step<A, E, R>(
  name: string,
  body: Effect.Effect<A, E, R>,
  options?: WithoutCodes<NoInfer<E | ErrorOf<A>>>
): Step<A, E, R>
export function step<A, E, R>(
  name: string,
  body: Effect.Effect<A, E, R>,
  options: RunOptions<NoInfer<E | ErrorOf<A>>>
): Step<A, E, R, undefined>
export function step<T>(name: string, body: () => T, options?: WithoutCodes<NoInfer<BodyError<T>>>): StepOf<T>
export function step<T>(name: string, body: () => T, options: RunOptions<NoInfer<BodyError<T>>>): StepOf<T, undefined>
export function step(
  name: string,
  options?: WithoutCodes<unknown>
): <A, E, R>(body: Effect.Effect<A, E, R>) => Step<A, E, R>
export function step(
  name: string,
  options: RunOptions<unknown>
): <A, E, R>(body: Effect.Effect<A, E, R>) => Step<A, E, R, undefined>
export function step(name: string, body?: unknown, options?: unknown): unknown {
  const apply = (body: unknown, options: unknown): AnyEffect => {
    const effect = Effect.isEffect(body)
      ? body
      : typeof body === "function"
        ? fromBody(() => body())
        : Effect.die(new Cause.IllegalArgumentException("Command.step needs an Effect or a generator function"))
    return Effect.map(raise(command(name, effect, options)), ({ value }) => value)
  }
  const isCurried = options === undefined && (body === undefined || isOptions(body))
  return isCurried ? (effect: unknown) => apply(effect, body) : apply(body, options)
}

const isOptions = (value: unknown): boolean =>
  Object.prototype.toString.call(value) === "[object Object]" && !Effect.isEffect(value)
