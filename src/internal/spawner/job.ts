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
  /** Empty where all stages run in this process. */
  readonly programs: ReadonlyArray<Program>
  readonly pipes: ReadonlyArray<JobPipe>
  /** Only a job that is "awaited" may use the terminal. A "detached" one is disowned as soon as it has started. */
  readonly lifetime: "awaited" | "started" | "detached"
  /** Values that must not be shown or stored. */
  readonly secrets: ReadonlyArray<string>
  /** Whether all its programs are marked `Exec.readOnly`. Only a dry run is told. */
  readonly isReadOnly?: boolean | undefined
}

/** Where to look a program up. */
export interface Lookup {
  /** `undefined`, and the start of a relative path, is the spawner's own directory. */
  readonly cwd?: string | undefined
  /** In place of `PATH`. */
  readonly searchPath?: ReadonlyArray<string> | undefined
  /** Whether `node_modules/.bin` of the directory and its parents come first. */
  readonly preferLocal?: boolean | undefined
  /** Only the variables that the user set, or unset with `undefined`. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined
  readonly cleanEnv?: boolean | undefined
}

/** One process of a job. */
export interface Program extends Lookup {
  readonly argv: readonly [program: string, ...args: Array<string>]
  /** Always has 0, 1 and 2. Entries with the same endpoint are one open file, so their writes keep their order. */
  readonly descriptors: ReadonlyMap<number, Endpoint>
  readonly umask?: number | undefined
  readonly user?: { readonly uid?: number | undefined; readonly gid?: number | undefined } | undefined
  /** The names in `env` that this library added, and that differ from one run to the next. */
  readonly incidental?: ReadonlyArray<string> | undefined
  readonly newSession: boolean
  /** It is to run on a new pseudo-terminal. Its 0 and 1 are then pipes to the caller, which stand for that. */
  readonly terminal?: TerminalRequest | undefined
  /** The number under which it is to get a two-way socket, for `Exec.ipc`. It is not among `descriptors`. */
  readonly channel?: number | undefined
  readonly killSignal: Signal
  readonly forceKillAfter: Duration.Duration
}

/** Where one of a program's descriptors leads. */
export type Endpoint = {
  readonly mode: Mode
  /** Whether this is input of which a later job gets what this one leaves unread. */
  readonly isShared?: boolean
} & (
  | { readonly _tag: "Null" }
  /** A descriptor of this process. */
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
  /** Whether it is an input that was known whole from the start, and comes in one write. */
  readonly isFixed: boolean
}

/** A job that has started. */
export interface RunningJob {
  /** One for each program. */
  readonly children: ReadonlyArray<Child>
  /** The caller's end of each pipe that has one. */
  readonly ends: ReadonlyMap<JobPipe, Descriptor>
}

/** How a process ended. */
export type ExitStatus =
  { readonly code: number; readonly signal: null } | { readonly code: null; readonly signal: Signal }

/** Where a process stands among the system's others. */
export interface ProcessIds {
  readonly pgid: number
  readonly sid: number
  /** The path of its controlling terminal. */
  readonly tty: string | null
}

/** A started program. The job's scope stops it and its descendants, unless it was disowned. */
export interface Child {
  readonly pid: number
  readonly exit: Effect.Effect<ExitStatus, Failure>
  readonly ids: Effect.Effect<ProcessIds, Failure>
  /** Does nothing once the process is gone. */
  readonly signal: (signal: Signal, reach: "process" | "tree") => Effect.Effect<void, Failure>
  /** Sends `signal` to its tree, then SIGKILL after `forceKillAfter`. Returns when all are gone, or a second later. */
  readonly stop: (signal: Signal) => Effect.Effect<void>
  /** The ids of the processes that `stop` could not end, where the spawner can tell. */
  readonly survivors?: (() => ReadonlyArray<number>) | undefined
  /** Leaves it, and all that it started, to outlive the scope and this program. */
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
  /** Paths that are being read, from the spawner's own directory. A regular file with content that is one of them is refused. */
  readonly inputs?: ReadonlyArray<string> | undefined
  /** Only a dry run is told. */
  readonly use?: FileUse | undefined
}

/** Whom a file is opened for. */
export interface FileUse {
  /** A job that is marked `Exec.readOnly`. */
  readonly isReadOnly: boolean
  /** A job whose stages all run in this process. */
  readonly isInProcess: boolean
  /** Whether the job's `command` names the file. */
  readonly isShown: boolean
}
