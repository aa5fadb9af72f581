import { getSystemErrorMap } from "node:util"
import { isError } from "../text/realms.js"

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

/** Why a command could not be started, or lost one of its descriptors. */
export type Reason = (typeof reasons)[number]

/**
 * How a back end fails. A run turns it into a `CommandNotFound` or a `SpawnError`, adding the command and its
 * directory and masking secrets.
 */
export class Failure {
  readonly _tag = "SpawnerFailure"

  constructor(
    readonly reason: Reason | "NotFound",
    /** What happened and what to try, to follow "could not run: ". For `NotFound`, a hint or `""`. */
    readonly detail: string,
    readonly about: {
      /** Its index in the job. */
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
  return isError(error) ? error.message : String(error)
}

const shortages: Record<string, string> = {
  EMFILE: "run fewer commands at once, or raise `ulimit -n`",
  ENFILE: "run fewer commands at once",
  EAGAIN: "run fewer commands at once, or raise `ulimit -u`",
  ENOMEM: "run fewer commands at once"
}

/** A failure to do `what`. Whatever was tried, a shortage is `OutOfResources`, so that one retry rule covers it. */
export const failureOf = (reason: Reason, what: string, error: unknown): Failure => {
  const advice = shortages[codeOf(error) ?? ""]
  const detail = `${what}: ${describeError(error)}`
  return advice ? new Failure("OutOfResources", `${detail}; ${advice}`) : new Failure(reason, detail)
}

/** Why a file is not opened for writing. */
export const ALSO_AN_INPUT = "it is also an input; write to another file, and then move that"
