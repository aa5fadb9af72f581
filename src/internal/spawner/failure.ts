import { getSystemErrorMap } from "node:util"
import { messageOf } from "../text/realms.js"

export const reasons = [
  "InvalidArgument",
  "BadCwd",
  "NotExecutable",
  "BadInterpreter",
  "TooLong",
  "OutOfResources",
  "Busy",
  "Redirect",
  "Unsupported",
  "Connection",
  "Unknown"
] as const

/** Why a command could not be started, or why one of its inputs or outputs failed. */
export type Reason = (typeof reasons)[number]

/**
 * The error that a spawner fails with. The run turns it into a `CommandNotFound` or a `SpawnError`, adds the command
 * and its directory, and masks secrets.
 */
export class Failure {
  readonly _tag = "SpawnerFailure"

  constructor(
    readonly reason: Reason | "NotFound",
    /** What happened and what to try. The message shows it after "could not run: ". For `NotFound`, a hint or `""`. */
    readonly detail: string,
    readonly about: {
      /** The index in the job of the program that failed. */
      readonly program?: number | undefined
      readonly searchPath?: ReadonlyArray<string> | undefined
    } = {}
  ) {}

  /** The same failure, blamed on the job's program at `index`. */
  at(index: number): Failure {
    return new Failure(this.reason, this.detail, { ...this.about, program: index })
  }
}

export const noTerminal: Failure = new Failure(
  "Unsupported",
  "Exec.pty needs the native engine: Linux on x64 or arm64, the optional dependency koffi, and the main thread"
)

export const noChannels: Failure = new Failure(
  "Unsupported",
  "Exec.ipc needs a local process that Node starts; it does not work on Windows, Bun or Deno, over SSH, or under mocks and cassettes"
)

export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code

/** "no such file or directory (ENOENT)", without the call and arguments that Node adds. */
export const describeError = (error: unknown): string => {
  const code = codeOf(error)
  for (const [name, text] of getSystemErrorMap().values()) if (name === code) return `${text} (${code})`
  return messageOf(error)
}

const shortages: Record<string, string> = {
  EMFILE: "run fewer commands at once, or raise `ulimit -n`",
  ENFILE: "run fewer commands at once",
  EAGAIN: "run fewer commands at once, or raise `ulimit -u`",
  ENOMEM: "run fewer commands at once"
}

/** The failure to do `what`. A shortage always has the reason `OutOfResources`, so that one retry rule covers it. */
export const failureOf = (reason: Reason, what: string, error: unknown): Failure => {
  const advice = shortages[codeOf(error) ?? ""]
  const detail = `${what}: ${describeError(error)}`
  return advice ? new Failure("OutOfResources", `${detail}; ${advice}`) : new Failure(reason, detail)
}

/** Why a file is not opened for writing. */
export const ALSO_AN_INPUT = "it is also an input; write to another file, and then move that"
