import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Descriptor } from "./descriptor.js"
import type { Failure } from "./failure.js"
import type { FileRequest, Job, Lookup, RunningJob } from "./job.js"
import type { PipeEnds } from "./memoryPipe.js"

/** What a back end provides. Exit rules, timeouts, decoding and capture are built on it, once for all. */
export interface Service {
  /** Starts every program of the job. Closing the scope stops them, and closes the job's pipes. */
  readonly start: (job: Job) => Effect.Effect<RunningJob, Failure, Scope.Scope>
  /** Opens a redirect's file. */
  readonly open: (file: FileRequest) => Effect.Effect<Descriptor, Failure, Scope.Scope>
  /** Makes a pipe that several jobs share, as the steps of `Exec.concat` do. */
  readonly pipe: Effect.Effect<PipeEnds, Failure, Scope.Scope>
  /** The path that `start` would run for this name. */
  readonly which: (name: string, lookup: Lookup) => Effect.Effect<Option.Option<string>, Failure>
  /** Where programs run unless told otherwise, for messages. */
  readonly directory: () => string
  /** Whether it only pretends, so that nobody should wait for what a program would do. */
  readonly isDryRun?: boolean | undefined
  /** Whether it gives a program the `channel` that it asks for. Otherwise `Exec.ipc` is `Unsupported`. */
  readonly hasChannels?: boolean | undefined
}

/** The one service that touches processes. */
export class Spawner extends Context.Tag("effect-cmd/Spawner")<Spawner, Service>() {}
