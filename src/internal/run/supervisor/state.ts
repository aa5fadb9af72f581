import type * as Cause from "effect/Cause"
import type * as Clock from "effect/Clock"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import type { OutputLimit, Settings, Signal } from "../../plan/plan.js"
import { show } from "../../plan/show.js"
import { type Drain, descendants, type Step } from "../../plan/wiring/step.js"
import type { WireOptions } from "../../plan/wiring/wire.js"
import type { Failure } from "../../spawner/failure.js"
import type { Child, ExitStatus, Job } from "../../spawner/job.js"
import type { PipeEnds } from "../../spawner/memoryPipe.js"
import type { Service } from "../../spawner/spawner.js"
import { Changes } from "../../spawner/waiting.js"
import type { Encoding } from "../../text/decoding.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import type { Enclosing } from "../enclosing.js"
import type { OutputBuffer } from "../output/buffer.js"
import { CapturedOutput } from "../output/captured.js"
import { Channels } from "./channels.js"

/** What a runner wants of a run. */
export interface RunMode extends Omit<WireOptions, "enclosed" | "canType"> {
  /** The captures that the caller takes as values. */
  readonly taken?: ReadonlyArray<"stdout" | "stderr">
  /** Whether captures are read only at the end, and most likely as text. */
  readonly prefersText?: boolean
  /** Whether stdout must not be shown or stored. */
  readonly isSecret?: boolean
  /** "started" has a `Process`, and keeps what it leaves behind for its scope to stop. */
  readonly lifetime: Job["lifetime"]
  readonly limitOf: (name: string, settings: Settings) => OutputLimit
}

/** Why a run ends before its processes do. */
export type Abort =
  | { readonly _tag: "Failure"; readonly step: Step; readonly failure: Failure }
  | {
      readonly _tag: "Timeout"
      readonly step: Step
      readonly kind: "total" | "idle"
      readonly after: Duration.Duration
    }
  | { readonly _tag: "Overflow"; readonly stream: string; readonly limit: number; readonly of: Overflowed }
  /** The user's own stream, sink or function failed. */
  | { readonly _tag: "Cause"; readonly cause: Cause.Cause<unknown> }
  | { readonly _tag: "Stop"; readonly signal?: Signal | undefined }

/** What outgrew its limit: a whole capture, one line, what is held for late readers, or a JavaScript string. */
export type Overflowed = "capture" | "line" | "history" | "string"

export interface RunContext {
  readonly root: Step
  readonly mode: RunMode
  readonly programSecrets: Secrets
  /** Those that this run brings. It grows when a secret is written to a `Process`. */
  readonly ownSecrets: Array<string>
  readonly spawner: Service
  readonly enclosing: Enclosing | undefined
  readonly clock: Clock.Clock
  readonly encodingOf: (settings: Settings) => Encoding
  /** Owns every job and descriptor of the run. */
  readonly scope: Scope.CloseableScope
}

export interface Activity {
  lastMillis: number
  /** How many drains are waiting for a slow reader. A command that is held up is not idle. */
  heldUp: number
}

/** All that changes while one command runs. */
export class RunState {
  readonly captured = new CapturedOutput()
  readonly channels = new Channels()
  readonly children = new Map<Step, Child>()
  readonly statuses = new Map<Step, ExitStatus>()
  readonly drains = new Map<Drain, Fiber.RuntimeFiber<void>>()
  /** Timers and feeds, which end with their step. */
  readonly helpers = new Map<Step, Array<Fiber.RuntimeFiber<void>>>()
  readonly activity = new Map<Step, Activity>()
  /** Where there are several stages, the stderr of each. */
  readonly stderrOf = new Map<Step, OutputBuffer>()
  /** When each step ended, by `performance.now()`. */
  readonly endedAt = new Map<Step, number>()
  readonly changes = new Changes()
  readonly startedNanos: bigint
  /** Between `Process.write` and the feed of `Redirect.pipe`. */
  stdinPipe: PipeEnds | undefined
  hasStarted = false
  hasFinished = false
  aborted: Abort | undefined

  constructor(readonly context: RunContext) {
    this.startedNanos = context.clock.unsafeCurrentTimeNanos()
  }

  /** The first reason counts. */
  abort(reason: Abort): void {
    if (!this.hasFinished) this.aborted ??= reason
    this.changes.notify()
  }

  /** Aborts, and waits to be interrupted: nothing is closed meanwhile, so no child mistakes it for a clean end. */
  giveUp(reason: Abort): Effect.Effect<never> {
    return Effect.suspend(() => {
      this.abort(reason)
      return Effect.never
    })
  }

  /** Hands the failure of a descriptor or a back end to the run. */
  orGiveUp<A, R>(effect: Effect.Effect<A, Failure, R>, step: Step): Effect.Effect<A, never, R> {
    return Effect.catchAll(effect, (failure) => this.giveUp({ _tag: "Failure", step, failure }))
  }

  /** Plans do not know what the user's streams and sinks need. Their `Exec` does, and its runner has asked for it. */
  withUserServices<A, E>(effect: Effect.Effect<A, E, unknown>): Effect.Effect<A, E> {
    return effect as Effect.Effect<A, E>
  }

  get secrets(): Secrets {
    const { programSecrets, ownSecrets } = this.context
    // A `Process` can outlive the layer that it was started under, whose set is then emptied.
    if (programSecrets.size === 0) programSecrets.add(ownSecrets)
    return programSecrets
  }

  get spawner(): Service {
    return this.context.spawner
  }

  addSecret(secret: string): void {
    if (!this.context.ownSecrets.includes(secret)) this.context.ownSecrets.push(secret)
    this.secrets.add([secret])
  }

  /** Under `Exec.secret`, what stdout has given so far becomes a secret. */
  learnSecretOutput(): void {
    const { secrets } = this
    if (this.context.mode.isSecret) secrets.add([this.captured.buffer("stdout").textOrTail])
  }

  /** Whether an output may have ended in the middle of what was being written. */
  get wasCutShort(): boolean {
    return this.aborted !== undefined || [...this.statuses.values()].some(({ signal }) => signal !== null)
  }

  commandOf(step: Step): string {
    return show(step.node, { secrets: this.secrets, complete: false })
  }

  /** The last program to have started in `step`, or this program where there is none. */
  pidOf(step: Step): number {
    const own = this.children.get(step)
    const last =
      own ??
      descendants(step)
        .flatMap((each) => this.children.get(each) ?? [])
        .at(-1)
    return last?.pid ?? process.pid
  }
}
