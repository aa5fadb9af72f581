import * as Cause from "effect/Cause"
import type * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Runtime from "effect/Runtime"
import type * as Tracer from "effect/Tracer"
import type { OutputLimit, Settings } from "../../plan/plan.js"
import type { Step } from "../../plan/wiring/step.js"
import type { WireOptions } from "../../plan/wiring/wire.js"
import { Failure } from "../../spawner/failure.js"
import type { Job } from "../../spawner/job.js"
import type { PipeEnds } from "../../spawner/memoryPipe.js"
import type { Service } from "../../spawner/spawner.js"
import type { Encoding } from "../../text/decoding.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import type { Enclosing } from "../enclosing.js"
import type { Abort, Facts } from "../errors/facts.js"
import type { CapturedOutput } from "../output/captured.js"
import type { Channels } from "./channels.js"

/** How a runner needs a command to be run. */
export interface RunMode extends Omit<WireOptions, "enclosed"> {
  /** The captures that the runner returns to its caller. */
  readonly taken?: ReadonlyArray<"stdout" | "stderr">
  /** Whether captures are read only at the end, and most likely as text. */
  readonly prefersText?: boolean
  /** Whether stdout must not be shown or stored. */
  readonly isSecret?: boolean
  /** Whether the runner accepts every exit code and signal. */
  readonly takesStatus?: boolean
  /** Whether the program gets the channel on which Node's `process.send` works. */
  readonly hasChannel?: boolean
  /** A "started" run has a `Process`. Any processes that it leaves behind are stopped when its scope closes. */
  readonly lifetime: Job["lifetime"]
  readonly limitOf: (name: string, settings: Settings) => OutputLimit
}

/** All that is settled before a run starts. */
export interface RunContext {
  readonly root: Step
  readonly mode: RunMode
  readonly scriptSecrets: Secrets
  /** The secrets of this run. The list grows when a secret is written to a `Process`. */
  readonly ownSecrets: Array<string>
  readonly spawner: Service
  readonly enclosing: Enclosing | undefined
  /** The caller's runtime, for work that needs a fiber. */
  readonly runtime: Runtime.Runtime<never>
  readonly clock: Clock.Clock
  readonly encodingOf: (settings: Settings) => Encoding
  readonly captured: CapturedOutput
  /** Between `Process.write` and the feed of `Redirect.pipe`. */
  readonly stdinPipe: PipeEnds | undefined
}

export const secretsOf = ({ scriptSecrets, ownSecrets }: RunContext): Secrets => {
  // A `Process` can outlive the layer that it was started under, and that layer clears its secrets when it closes.
  if (scriptSecrets.size === 0) scriptSecrets.add(ownSecrets)
  return scriptSecrets
}

/** Under `Exec.secret`, what stdout has given so far becomes a secret. */
export const learnSecrets = (context: RunContext): void => {
  const secrets = secretsOf(context)
  if (context.mode.isSecret) secrets.add([context.captured.buffer("stdout").textOrTail])
}

/** A run as its pumps, timers and stages see it. The only change that they can make is to abort it. */
export interface Run {
  readonly context: RunContext
  readonly span: Tracer.Span
  readonly channels: Pick<Channels, "get">
  readonly facts: Facts
  /** Waits until `step` has ended, or the run is being stopped. */
  ended(step: Step): Effect.Effect<void>
  /** Only the first reason is kept. */
  abort(reason: Abort): void
}

/** A `Failure` is this library's own, and becomes an `ExecError`. Any other cause is the user's. */
export const abortFor = (step: Step, cause: Cause.Cause<unknown>): Abort => {
  const failure = Option.getOrUndefined(Cause.failureOption(cause))
  return failure instanceof Failure ? { _tag: "Failure", step, failure } : { _tag: "Cause", cause }
}

/**
 * Aborts the run, and waits to be interrupted. Nothing is closed meanwhile, so no process sees a normal end of file.
 */
export const giveUp = (run: Run, reason: Abort): Effect.Effect<never> =>
  Effect.suspend(() => {
    run.abort(reason)
    return Effect.never
  })

/** Aborts the run if a file descriptor or the spawner fails, so that the user's code cannot catch the failure. */
export const orGiveUp = <A, R>(
  run: Run,
  step: Step,
  effect: Effect.Effect<A, Failure, R>
): Effect.Effect<A, never, R> => Effect.catchAll(effect, (failure) => giveUp(run, { _tag: "Failure", step, failure }))

/** A plan's type does not list the services that the user's streams and sinks need. The runner's type requires them. */
export const withUserServices = <A, E>(effect: Effect.Effect<A, E, unknown>): Effect.Effect<A, E> =>
  effect as Effect.Effect<A, E>
