import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { currentSecrets } from "../spawner/secrets.js"
import { type Body, type ErrorOf, fromBody, type ValueOf } from "./body.js"
import { capturingDescriptors } from "./capture/descriptors.js"
import { Frame } from "./capture/frame.js"
import { intercepting } from "./capture/intercept.js"
import { withOutlets } from "./capture/outlet.js"
import { CurrentLedger, FailureAllowed, Ledger } from "./ledger.js"
import { mergeOptions, type Options, RegionOptions } from "./options.js"
import { problemWith, problemWithCall } from "./problems.js"
import { explain } from "./result/explain.js"
import { keepMasked } from "./result/masked.js"
import { type CmdResult, fromData } from "./result/result.js"
import { judge, wasInterrupted } from "./result/verdict.js"
import { Command } from "./service.js"
import { CurrentFrame, within } from "./stdio/current.js"

/** Runs a body in its frame, and makes its result. Only the body itself can be interrupted. */
const conduct = <R>(frame: Frame, ledger: Ledger, body: Effect.Effect<unknown, unknown, R>) =>
  Effect.gen(function* () {
    const start = yield* Clock.currentTimeNanos
    const exit = yield* within(body, frame).pipe(
      Effect.provideService(CurrentLedger, ledger),
      Effect.provideService(FailureAllowed, false),
      Effect.exit,
      intercepting
    )
    const duration = Duration.nanos((yield* Clock.currentTimeNanos) - start)
    const { results: children, failures } = ledger.close()
    const { name = frame.command.name, stdout, stderr, ...verdict } = judge(exit, failures, frame.options.codes)
    frame.flush(wasInterrupted(exit))
    if (Exit.isFailure(exit) && verdict.cause && verdict.status === "Error") {
      frame.complain(explain(verdict.cause, frame.printed(), frame.secrets.mask))
    }
    const output = frame.end({ stdout, stderr })
    const result = fromData({
      name: frame.command.mask(name),
      ...verdict,
      ...output,
      startedAt: frame.command.startedAt,
      duration,
      children
    })
    keepMasked(result, frame.secrets)
    return { exit, failures, result }
  })

const runCommand = <R>(name: string, effect: Effect.Effect<unknown, unknown, R>, own: Options) =>
  Effect.gen(function* () {
    const { options: defaults, reporters } = yield* Command
    const given = [defaults, own, yield* RegionOptions]
    const problem = problemWithCall(name, effect) ?? given.map(problemWith).find(Boolean)
    const options = given.filter((each) => !problemWith(each)).reduce(mergeOptions, {})
    const body = problem ? Effect.die(new Cause.IllegalArgumentException(problem)) : effect
    const current = yield* CurrentFrame
    const parent = current instanceof Frame ? current : undefined
    const outer = yield* CurrentLedger
    const secrets = yield* currentSecrets
    const allowed = yield* FailureAllowed

    return yield* withOutlets(options, parent?.outlets, (outlets) =>
      Effect.uninterruptibleMask((restore) =>
        Effect.gen(function* () {
          const ledger = new Ledger("command", outer)
          const startedAt = yield* Clock.currentTimeMillis
          const frame = new Frame({
            name: secrets.mask(String(name)),
            startedAt,
            parent,
            options,
            outlets,
            reporters,
            secrets
          })
          yield* reporters.start(frame.command)
          const { exit, failures, result } = yield* conduct(frame, ledger, restore(capturingDescriptors(body, frame)))
          outer?.record(result, frame.command.id)
          // An interrupted command gives no result to raise, but what had failed within it still counts.
          const unanswered = wasInterrupted(exit) ? failures : result.status === "Error" ? [result] : []
          if (!allowed) for (const failure of unanswered) outer?.hold(failure)
          yield* reporters.end(frame.command, result)
          return wasInterrupted(exit) ? yield* Effect.failCause(exit.cause as Cause.Cause<never>) : result
        })
      )
    )
  })

/** Runs an Effect, such as an `Exec`, as a command. It never fails: a failure becomes an `Error` result. */
export const run = <A, E, R>(
  name: string,
  effect: Effect.Effect<A, E, R>,
  options: Options = {}
): Effect.Effect<CmdResult<ValueOf<A>, E | ErrorOf<A>>, never, Command | R> =>
  runCommand(name, effect, options) as Effect.Effect<CmdResult<ValueOf<A>, E | ErrorOf<A>>, never, Command | R>

/** What a wrapped function gives, where its body returns `T`. */
export type Wrapped<T> = Effect.Effect<
  CmdResult<ValueOf<Body<T>["value"]>, Body<T>["error"] | ErrorOf<Body<T>["value"]>>,
  never,
  Command | Body<T>["context"]
>

type AnyBody = (this: unknown, ...args: Array<unknown>) => unknown

/**
 * Turns a function into one that gives a command. The body is a plain, async or generator function, or returns an
 * Effect or a promise of one. The name defaults to the function's.
 */
export function wrap<This, Args extends Array<unknown>, T>(
  name: string,
  body: (this: This, ...args: Args) => T,
  options?: Options
): (this: This, ...args: Args) => Wrapped<T>
export function wrap<This, Args extends Array<unknown>, T>(
  body: (this: This, ...args: Args) => T,
  options?: Options
): (this: This, ...args: Args) => Wrapped<T>
export function wrap(first: string | AnyBody, second?: AnyBody | Options, third?: Options): AnyBody {
  const [name, body, options] = (
    typeof first === "string" ? [first, second, third] : [first.name || "anonymous", first, second]
  ) as [string, AnyBody, Options | undefined]
  function wrapped(this: unknown, ...args: Array<unknown>) {
    const effect =
      typeof body === "function"
        ? fromBody(() => body.apply(this, args))
        : Effect.die(
            new Cause.IllegalArgumentException("Command.wrap needs a function; for an Effect, use Command.run")
          )
    return run(name, effect, options)
  }
  return Object.defineProperty(wrapped, "name", { value: name })
}
