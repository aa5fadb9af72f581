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

/** What a runner wants of a run. */
export interface RunMode extends Omit<WireOptions, "enclosed" | "canType"> {
  /** The captures that the caller takes as values. */
  readonly taken?: ReadonlyArray<"stdout" | "stderr">
  /** Whether captures are read only at the end, and most likely as text. */
  readonly prefersText?: boolean
  /** Whether stdout must not be shown or stored. */
  readonly isSecret?: boolean
  /** Whether no exit code or signal is a failure. */
  readonly takesStatus?: boolean
  /** Whether the program gets the channel on which Node's `process.send` works. */
  readonly hasChannel?: boolean
  /** "started" has a `Process`, and keeps what it leaves behind for its scope to stop. */
  readonly lifetime: Job["lifetime"]
  readonly limitOf: (name: string, settings: Settings) => OutputLimit
}

/** All that is settled before a run starts. */
export interface RunContext {
  readonly root: Step
  readonly mode: RunMode
  readonly programSecrets: Secrets
  /** Those that this run brings. It grows when a secret is written to a `Process`. */
  readonly ownSecrets: Array<string>
  readonly spawner: Service
  readonly enclosing: Enclosing | undefined
  /** The caller's, for what needs a fiber. */
  readonly runtime: Runtime.Runtime<never>
  readonly clock: Clock.Clock
  readonly encodingOf: (settings: Settings) => Encoding
  readonly captured: CapturedOutput
  /** Between `Process.write` and the feed of `Redirect.pipe`. */
  readonly stdinPipe: PipeEnds | undefined
}

export const secretsOf = ({ programSecrets, ownSecrets }: RunContext): Secrets => {
  // A `Process` can outlive the layer that it was started under, whose set is then emptied.
  if (programSecrets.size === 0) programSecrets.add(ownSecrets)
  return programSecrets
}

/** Under `Exec.secret`, what stdout has given so far becomes a secret. */
export const learnSecrets = (context: RunContext): void => {
  const secrets = secretsOf(context)
  if (context.mode.isSecret) secrets.add([context.captured.buffer("stdout").textOrTail])
}

/** A run as its pumps, timers and stages see it. To abort it is all that they can do to it. */
export interface Run {
  readonly context: RunContext
  readonly span: Tracer.Span
  readonly channels: Pick<Channels, "get">
  readonly facts: Facts
  /** Waits until `step` has ended, or the run is being stopped. */
  ended(step: Step): Effect.Effect<void>
  /** The first reason counts. */
  abort(reason: Abort): void
}

/** A `Failure` is this library's own, and becomes an `ExecError`. Any other cause is the user's. */
export const abortFor = (step: Step, cause: Cause.Cause<unknown>): Abort => {
  const failure = Option.getOrUndefined(Cause.failureOption(cause))
  return failure instanceof Failure ? { _tag: "Failure", step, failure } : { _tag: "Cause", cause }
}

/** Aborts, and waits to be interrupted: nothing is closed meanwhile, so no child mistakes it for a clean end. */
export const giveUp = (run: Run, reason: Abort): Effect.Effect<never> =>
  Effect.suspend(() => {
    run.abort(reason)
    return Effect.never
  })

/** Hands the failure of a descriptor or a back end to the run, where the user's code cannot catch it. */
export const orGiveUp = <A, R>(
  run: Run,
  step: Step,
  effect: Effect.Effect<A, Failure, R>
): Effect.Effect<A, never, R> => Effect.catchAll(effect, (failure) => giveUp(run, { _tag: "Failure", step, failure }))

/** Plans do not know what the user's streams and sinks need. Their `Exec` does, and its runner has asked for it. */
export const withUserServices = <A, E>(effect: Effect.Effect<A, E, unknown>): Effect.Effect<A, E> =>
  effect as Effect.Effect<A, E>
