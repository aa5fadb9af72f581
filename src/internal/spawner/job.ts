import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type { Signal, TerminalRequest, TerminalSize } from "../plan/plan.js"
import type { FileOptions, Mode } from "../plan/redirect.js"
import type { PipeKind } from "../plan/wiring/step.js"
import type { Descriptor } from "./descriptor.js"
import type { Failure } from "./failure.js"
import type { PipeEnds } from "./memoryPipe.js"

/** Programs that start together, and the pipes between them. */
export interface Job {
  /** The whole job as a line for `sh`, with secrets masked. */
  readonly command: string
  /** Empty if all stages run inside the script. */
  readonly programs: ReadonlyArray<Program>
  readonly pipes: ReadonlyArray<JobPipe>
  /** Only an "awaited" job may use the terminal. A "detached" job is disowned as soon as it has started. */
  readonly lifetime: "awaited" | "started" | "detached"
  /** Values that must not be shown or stored. */
  readonly secrets: ReadonlyArray<string>
  /** Whether all its programs are marked `Exec.readOnly`. Set only in a dry run. */
  readonly isReadOnly?: boolean | undefined
}

/** Where to look a program up. */
export interface Lookup {
  /** The working directory. The default, and the base of a relative path, is the spawner's own directory. */
  readonly cwd?: string | undefined
  /** The directories to search in place of `PATH`. */
  readonly searchPath?: ReadonlyArray<string> | undefined
  /** Whether to search `node_modules/.bin` of the directory and its parents first. */
  readonly preferLocal?: boolean | undefined
  /** Only the environment variables that the command set. One that it unset is `undefined`. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined
  readonly cleanEnv?: boolean | undefined
}

/** One process of a job. */
export interface Program extends Lookup {
  readonly argv: readonly [program: string, ...args: Array<string>]
  /**
   * The endpoint of each file descriptor. It always has 0, 1 and 2. Entries with the same endpoint share one open file,
   * so their writes keep their order.
   */
  readonly descriptors: ReadonlyMap<number, Endpoint>
  readonly umask?: number | undefined
  readonly user?: { readonly uid?: number | undefined; readonly gid?: number | undefined } | undefined
  /** The names in `env` that this library added, and that differ from one run to the next. */
  readonly incidental?: ReadonlyArray<string> | undefined
  readonly newSession: boolean
  /**
   * Set if the program must run on a new pseudo-terminal. Its descriptors 0 and 1 are then pipes to the caller, which
   * carry the terminal's input and output.
   */
  readonly terminal?: TerminalRequest | undefined
  /** The file descriptor on which the program must get a two-way socket, for `Exec.ipc`. It is not in `descriptors`. */
  readonly channel?: number | undefined
  readonly killSignal: Signal
  readonly forceKillAfter: Duration.Duration
}

/** What one of a program's file descriptors is connected to. */
export type Endpoint = {
  readonly mode: Mode
  /** Whether this input is shared with later jobs, which read what this job leaves unread. */
  readonly isShared?: boolean
} & (
  | { readonly _tag: "Null" }
  /** A file descriptor of the script's own process. */
  | { readonly _tag: "Handle"; readonly fd: number }
  /** From the spawner's `open` or `pipe`. The caller closes it, after the program's exit. */
  | { readonly _tag: "Open"; readonly descriptor: Descriptor }
  | { readonly _tag: "Pipe"; readonly pipe: JobPipe }
)

/** A pipe that only one job uses. An end that nobody holds is closed at once. */
export interface JobPipe {
  readonly kind: PipeKind
  /** The end that the caller gets, if any. */
  readonly held: Mode | undefined
  /** Whether its bytes must not be shown or stored. */
  readonly isSecret: boolean
  /** Whether it is an input whose whole content was known from the start, and arrives in one write. */
  readonly isFixed: boolean
}

/** A job that has started. */
export interface RunningJob {
  /** One for each program. */
  readonly children: ReadonlyArray<Child>
  /** The caller's end of each pipe whose `held` is set. */
  readonly ends: ReadonlyMap<JobPipe, Descriptor>
}

/** How a process ended. */
export type ExitStatus =
  { readonly code: number; readonly signal: null } | { readonly code: null; readonly signal: Signal }

/** A process's group, session and terminal. */
export interface ProcessIds {
  readonly pgid: number
  readonly sid: number
  /** The path of its controlling terminal. */
  readonly tty: string | null
}

/** A started process. Closing the job's scope stops it and its descendants, unless it was disowned. */
export interface Child {
  readonly pid: number
  readonly exit: Effect.Effect<ExitStatus, Failure>
  readonly ids: Effect.Effect<ProcessIds, Failure>
  /** Sends a signal to the process, or to its whole tree. Does nothing once the process is gone. */
  readonly signal: (signal: Signal, reach: "process" | "tree") => Effect.Effect<void, Failure>
  /**
   * Sends `signal` to the process and its descendants, then SIGKILL after `forceKillAfter`. Returns when all are gone,
   * or one second after SIGKILL.
   */
  readonly stop: (signal: Signal) => Effect.Effect<void>
  /** The ids of the processes that `stop` could not end, where the spawner can tell. */
  readonly survivors?: (() => ReadonlyArray<number>) | undefined
  /** Lets the process and its descendants outlive the scope and the script. */
  readonly disown: Effect.Effect<void>
  /** Whether it and all its descendants have ended, where the spawner can tell. */
  readonly isGone?: Effect.Effect<boolean> | undefined
  /** The caller's side of the program's `channel`. Closing `write` leaves `read` open. The job's scope ends both. */
  readonly channel?: PipeEnds | undefined
  /** Resizes its pseudo-terminal, if it has one. */
  readonly resize?: ((size: TerminalSize) => Effect.Effect<void, Failure>) | undefined
}

/** A file to open for a redirect. */
export interface FileRequest {
  readonly path: string
  readonly cwd: string | undefined
  readonly mode: Mode
  readonly options: FileOptions
  readonly umask: number | undefined
  /**
   * The files that are being read, with relative paths starting at the spawner's own directory. The spawner must refuse
   * to open a non-empty regular file that is one of them.
   */
  readonly inputs?: ReadonlyArray<string> | undefined
  /** Set only in a dry run. */
  readonly use?: FileUse | undefined
}

/** The kind of job that a file is opened for. */
export interface FileUse {
  /** Whether the job is marked `Exec.readOnly`. */
  readonly isReadOnly: boolean
  /** Whether all the job's stages run inside the script. */
  readonly isInProcess: boolean
  /** Whether the job's `command` names the file. */
  readonly isShown: boolean
}
