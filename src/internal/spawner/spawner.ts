import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Descriptor } from "./descriptor.js"
import type { Failure } from "./failure.js"
import type { FileRequest, Job, Lookup, RunningJob } from "./job.js"
import type { PipeEnds } from "./memoryPipe.js"

/** What a spawner provides. The library builds exit rules, timeouts, decoding and capture on top of it. */
export interface Service {
  /** Starts every program of the job. Closing the scope stops them, and closes the job's pipes. */
  readonly start: (job: Job) => Effect.Effect<RunningJob, Failure, Scope.Scope>
  /** Opens a redirect's file. */
  readonly open: (file: FileRequest) => Effect.Effect<Descriptor, Failure, Scope.Scope>
  /** Makes a pipe that several jobs share, as the commands of `Exec.concat` do. */
  readonly pipe: Effect.Effect<PipeEnds, Failure, Scope.Scope>
  /** The path that `start` would run for this name. */
  readonly which: (name: string, lookup: Lookup) => Effect.Effect<Option.Option<string>, Failure>
  /** The default working directory, for messages. */
  readonly directory: () => string
  /** Whether it only pretends to run programs. The library then does not wait for their effects. */
  readonly isDryRun?: boolean | undefined
  /** Whether it supports a program's `channel`. If not, `Exec.ipc` fails with `Unsupported`. */
  readonly hasChannels?: boolean | undefined
}

/** The service that starts processes. Every command runs through it. */
export class Spawner extends Context.Tag("effect-cmd/Spawner")<Spawner, Service>() {}
