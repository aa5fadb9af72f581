import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import { mergeEnvironments } from "./environment.js"
import type { FileOptions, Mode, Redirection } from "./redirect.js"
import type { FlagStyle } from "./words/flags.js"
import type { Part } from "./words/parts.js"

/** The name of a signal, such as `"SIGTERM"`. */
export type Signal = `SIG${string}`

/** What to run, as plain data. Every `Exec` holds one. */
export interface Plan {
  readonly body: Body
  readonly settings: Settings
  /** In the order in which they apply. */
  readonly redirections: ReadonlyArray<Redirection>
  /** Why this plan cannot run. Building never throws, so the first mistake is stored here and the run reports it. */
  readonly problem?: string
}

export type Body =
  | { readonly _tag: "Program"; readonly parts: ReadonlyArray<Part> }
  | { readonly _tag: "Task"; readonly words: ReadonlyArray<string>; readonly task: Task }
  | { readonly _tag: "Pipeline" | "Sequence"; readonly plans: ReadonlyArray<Plan> }

/**
 * A stage that runs inside the script, and returns its exit code. Only the `Exec` that holds it knows its real `E` and
 * `R`.
 */
export type Task = ((io: TaskIo) => Effect.Effect<number, unknown, unknown>) & {
  /** The files that it will read, which its own redirects must not empty first. */
  readonly reads?: ReadonlyArray<string>
}

export interface TaskIo {
  readonly stdin: Stream.Stream<Uint8Array>
  /** As `TaskFile.isStdout`, for its stdin. */
  readonly isStdinStdout: Effect.Effect<boolean>
  /** The same input as lines, under the encoding and limit of the stage that writes it. */
  readonly lines: Stream.Stream<string>
  /** Once the reader has gone, a write ends the task as SIGPIPE ends a program. */
  readonly write: (fd: 1 | 2, data: Uint8Array | string) => Effect.Effect<void, unknown>
  /** Opens a file as a redirect would. It fails with the reason. */
  readonly open: (path: string, mode: Mode, options?: FileOptions) => Effect.Effect<TaskFile, string, Scope.Scope>
  /** Its own options and those that it inherits. */
  readonly settings: Settings
}

export interface TaskFile {
  readonly read: Stream.Stream<Uint8Array, string>
  readonly write: (bytes: Uint8Array) => Effect.Effect<void, string>
  /** Whether the file is not empty, and is the same file that the task's stdout writes to. */
  readonly isStdout: Effect.Effect<boolean>
}

export interface OutputLimit {
  readonly bytes: number
  readonly overflow: "fail" | "truncate"
}

/** The size of a pseudo-terminal, in characters. */
export interface TerminalSize {
  readonly columns: number
  readonly rows: number
}

/** The pseudo-terminal that a program is to run on. */
export interface TerminalRequest extends TerminalSize {
  /** With `false`, what is typed is not echoed: `stty -echo`. */
  readonly echo?: boolean | undefined
  /** With `false`, an LF that is written does not become CRLF: `stty -onlcr`. */
  readonly crlf?: boolean | undefined
}

export const isTerminalSize = (size: Partial<TerminalSize> | undefined): size is TerminalSize =>
  [size?.columns, size?.rows].every((count = 0) => Number.isInteger(count) && count >= 1 && count <= 0xffff)

export interface Settings {
  /** Where a relative `cwd` starts, if not in the spawner's own directory. */
  readonly baseDir?: string
  readonly cwd?: string
  /** `undefined` unsets a variable. */
  readonly env?: Readonly<Record<string, string | undefined>>
  /** Replaces inherited environment variables. So any `env`, even a region's, overrides it, and `cleanEnv` drops it. */
  readonly inheritedEnv?: Readonly<Record<string, string | undefined>>
  readonly cleanEnv?: boolean
  /** Values to mask besides those in arguments and inputs. */
  readonly secrets?: ReadonlyArray<string>
  readonly searchPath?: ReadonlyArray<string>
  readonly preferLocal?: boolean
  readonly umask?: number
  readonly user?: { readonly uid?: number | undefined; readonly gid?: number | undefined }
  readonly newSession?: boolean
  readonly terminal?: TerminalRequest
  readonly timeout?: Duration.Duration
  readonly idleTimeout?: Duration.Duration
  readonly killSignal?: Signal
  readonly forceKillAfter?: Duration.Duration
  readonly okCodes?: ReadonlyArray<number> | ((code: number) => boolean)
  readonly checked?: boolean
  readonly pipefail?: boolean
  readonly echo?: boolean
  readonly color?: boolean
  readonly readOnly?: boolean
  readonly propagateTrace?: boolean
  readonly encoding?: string
  /** Whether bytes that are invalid in `encoding` are a failure. The two are set together. */
  readonly fatal?: true | undefined
  readonly maxOutput?: OutputLimit
  /** What ends a line, in place of LF or CRLF. */
  readonly lineSeparator?: string
  readonly flagStyle?: FlagStyle
  /** Why `readFrom` and `writeTo` cannot be among its arguments. */
  readonly refusesSubstitution?: string
  /** Words to put before each program. */
  readonly prefix?: ReadonlyArray<Part>
}

export const fromBody = (body: Body): Plan => ({ body, settings: {}, redirections: [] })

export const withProblem = (plan: Plan, problem: string): Plan => ({ problem, ...plan })

/** `winner`'s options override `loser`'s. Variables are merged, and `loser`'s prefix goes before `winner`'s. */
export const mergeSettings = (loser: Settings, winner: Settings): Settings => ({
  ...loser,
  ...winner,
  ...(loser.env && winner.env && { env: mergeEnvironments(loser.env, winner.env) }),
  ...(loser.secrets && winner.secrets && { secrets: [...loser.secrets, ...winner.secrets] }),
  ...(loser.prefix && winner.prefix && { prefix: [...loser.prefix, ...winner.prefix] })
})

export const withSettings = (plan: Plan, settings: Settings): Plan => ({
  ...plan,
  settings: mergeSettings(plan.settings, settings)
})
