import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { isExec } from "../../exec/exec.js"
import { currentSecrets } from "../../spawner/secrets.js"
import { frameBehind } from "../capture/bypass.js"
import { capturingDescriptors } from "../capture/descriptors.js"
import { Frame } from "../capture/frame.js"
import { intercepting } from "../capture/intercept.js"
import { withOutlets } from "../capture/outlet.js"
import { CurrentLedger, FailureAllowed } from "../ledger.js"
import { mergeOptions, type Options, RegionOptions, type RunOptions } from "../options.js"
import { problemWith, problemWithRetry } from "../problems.js"
import { keepMasked } from "../result/masked.js"
import { keepOwnOutput } from "../result/ownOutput.js"
import { type CmdResult, fromData } from "../result/result.js"
import { wasInterrupted } from "../result/verdict.js"
import { Command } from "../service.js"
import { CurrentFrame } from "../stdio/current.js"
import { type Attempts, runAttempts } from "./attempts.js"
import { endSpan, openSpan, underSpan } from "./span.js"
import { asLaterTry } from "./superseded.js"

/** One use of `wrap`, `run`, `step` or `service`. */
export interface Call<R> {
  readonly name: string
  readonly effect: Effect.Effect<unknown, unknown, R>
  readonly options: RunOptions<unknown>
  /** A wrapped function's arguments. */
  readonly args?: ReadonlyArray<unknown>
  /** What is wrong with the call. The body then does not run. */
  readonly problem?: string | undefined
  /** If set, the step is a service, and this is called with its result. */
  readonly onServiceEnd?: (result: CmdResult) => void
}

/** A service runs for long, so little of its output is kept. */
const serviceDefaults: Options = { stdout: { maxSaved: 256 * 1024 }, stderr: { maxSaved: 256 * 1024 } }

const resultOf = (frame: Frame, { exit, verdict, count, children }: Attempts, nanos: bigint): CmdResult => {
  const { name = frame.command.name, note, stdout, stderr, ...graded } = verdict
  const { mask, startedAt } = frame.command
  const { own, ...captured } = frame.end({ stdout, stderr })
  const result = fromData({
    name: mask(name),
    ...graded,
    ...captured,
    startedAt,
    duration: Duration.nanos(nanos),
    note: (note && mask(String(note))) || frame.latestNote || undefined,
    attempts: count,
    interrupted: wasInterrupted(exit),
    superseded: false,
    children
  })
  keepOwnOutput(result, own)
  keepMasked(result, frame.secrets)
  return result
}

/** Runs a step, notifies the reporters, and records the result in the ledger. Only the body can be interrupted. */
export const runCommand = <R>(call: Call<R>): Effect.Effect<CmdResult, never, Command | R> =>
  Effect.gen(function* () {
    const service = yield* Command
    const { reporters } = service
    const isService = call.onServiceEnd !== undefined
    const given = [isService ? serviceDefaults : {}, service.options, call.options, yield* RegionOptions]
    const problem = call.problem ?? given.map(problemWith).find(Boolean) ?? problemWithRetry(call.options.retry)
    const options = given.filter((each) => !problemWith(each)).reduce(mergeOptions, {})
    const body = problem ? Effect.die(new Cause.IllegalArgumentException(problem)) : call.effect
    const retry = problem ? undefined : call.options.retry
    const parent = frameBehind(yield* CurrentFrame)
    const outer = yield* CurrentLedger
    const secrets = yield* currentSecrets
    const allowed = yield* FailureAllowed

    return yield* withOutlets(options, parent?.outlets, (outlets) =>
      Effect.uninterruptibleMask((restore) =>
        Effect.gen(function* () {
          const name = secrets.mask(String(call.name))
          const startedAt = yield* Clock.currentTimeMillis
          const frame = new Frame({ name, startedAt, parent, options, outlets, reporters, secrets, isService })
          const onResult = asLaterTry({
            parent: parent ?? service,
            name,
            args: isExec(body) ? [body] : (call.args ?? [])
          })
          yield* reporters.start(frame.command)

          const span = yield* openSpan(name)
          const start = yield* Clock.currentTimeNanos
          const effect = underSpan(capturingDescriptors(body, frame), span)
          const onRetry = (attempt: number): void => reporters.retry(frame.command, attempt)
          const attempts = yield* intercepting(runAttempts(frame, outer, { effect, retry, restore }, onRetry))
          const end = yield* Clock.currentTimeNanos
          const result = resultOf(frame, attempts, end - start)
          endSpan(span, result, end)

          onResult(result)
          outer?.record(result, frame.command.id)
          // An interrupted step returns no result that could be raised, but the failures of its child steps still
          // count.
          const unanswered = result.interrupted ? attempts.failures : result.status === "Error" ? [result] : []
          if (!allowed) for (const failure of unanswered) outer?.hold(failure)
          yield* reporters.end(frame.command, result)
          call.onServiceEnd?.(result)
          return result.interrupted ? yield* Effect.failCause(result.cause as Cause.Cause<never>) : result
        })
      )
    )
  })
