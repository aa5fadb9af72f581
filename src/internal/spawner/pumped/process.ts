import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Signal, TerminalSize } from "../../plan/plan.js"
import type { Descriptor } from "../descriptor.js"
import type { Failure } from "../failure.js"
import type { ExitStatus, Job, ProcessIds, Program } from "../job.js"

/** One process to start, for `Spawner.fromProcess`. */
export interface ProcessRequest extends Program {
  /** The process's input. Nothing is read from the source until this stream is run. */
  readonly stdin: Stream.Stream<Uint8Array, Failure>
  readonly job: Job
}

/** What a process writes. A descriptor costs less than a stream. */
export type ProcessOutput = Stream.Stream<Uint8Array | string, Failure> | Descriptor

/** A process that has been started, for `Spawner.fromProcess`. */
export interface StartedProcess {
  readonly pid: number
  /** Leave an output out if the process writes directly to its destination. */
  readonly stdout?: ProcessOutput | undefined
  readonly stderr?: ProcessOutput | undefined
  readonly exit: Effect.Effect<ExitStatus, Failure>
  /** Sends a signal, and returns without waiting for the process. Does nothing once the process is gone. */
  readonly signal: (signal: Signal, reach: "process" | "tree") => Effect.Effect<void, Failure>
  /** Sends a signal in order to stop the process. The default is `signal` with the reach `"tree"`. */
  readonly end?: ((signal: Signal) => Effect.Effect<void, Failure>) | undefined
  /** Whether the process or a descendant still runs. By default, the process is alive until `exit` completes. */
  readonly isAlive?: Effect.Effect<boolean> | undefined
  readonly ids?: Effect.Effect<ProcessIds, Failure> | undefined
  /** Resizes its pseudo-terminal, if it has one. */
  readonly resize?: ((size: TerminalSize) => Effect.Effect<void, Failure>) | undefined
}

/** Starts one process, for `Spawner.fromProcess`. The scope closes after the process has ended or been stopped. */
export type StartProcess = (request: ProcessRequest) => Effect.Effect<StartedProcess, Failure, Scope.Scope>
