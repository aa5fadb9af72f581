import type { YieldableError } from "effect/Cause"
import * as Data from "effect/Data"
import type * as Duration from "effect/Duration"
import { hasProperty } from "effect/Predicate"
import type { Signal } from "../../plan/plan.js"
import type { Reason } from "../../spawner/failure.js"
import type { Output, Stage } from "../output/output.js"

/** Starts each line of a message that quotes the command's output. */
export const QUOTE = "  │ "

const TypeId: unique symbol = Symbol.for("effect-cmd/ExecError")

/** The fields of every error. Secrets are masked in all of them. */
export interface Common {
  readonly message: string
  readonly command: string
  readonly cwd: string
  /** The exit code that a shell would report. */
  readonly code: number
}

/** The fields of an error about a process that ran. */
export interface Ran extends Common {
  readonly pid: number
  /** All of the captured stdout, or the last 64 KiB if it was streamed. */
  readonly stdout: string
  /** The same for stderr. If a stage of a pipeline failed, this is that stage's stderr. */
  readonly stderr: string
  /** The whole output. It is not masked, so it is left out when the error is inspected or converted to JSON. */
  readonly output: Output
  /** The ids of the processes that could not be stopped, if there are any. */
  readonly survivors?: ReadonlyArray<number>
}

/** What every error derives from its fields. */
export interface Derived {
  readonly [TypeId]: true
  /** The message without the output that it quotes. */
  readonly headline: string
}

type Tagged<Tag extends string> = new <Fields extends Common>(
  fields: Fields
) => YieldableError & { readonly _tag: Tag } & Readonly<Fields> & Derived

const tagged = <Tag extends string>(tag: Tag): Tagged<Tag> => {
  class Base extends Data.TaggedError(tag as string)<Common> implements Derived {
    constructor({ output, ...shown }: Common & { readonly output?: Output }) {
      super(shown)
      if (output) Object.defineProperty(this, "output", { get: () => output })
    }

    get [TypeId](): true {
      return true
    }

    get headline(): string {
      const lines = this.message.split("\n")
      return lines.filter((line) => !line.startsWith(QUOTE)).join("\n")
    }
  }
  return Base as unknown as Tagged<Tag>
}

/** The program was not found. `code` is 127. */
export class CommandNotFound extends tagged("CommandNotFound")<
  Common & { readonly program: string; readonly searchPath: ReadonlyArray<string> }
> {}

/** A program ended with a code that does not count as success. */
export class NonZeroExit extends tagged("NonZeroExit")<Ran & { readonly stages: ReadonlyArray<Stage> }> {}

/** A signal ended a program. `code` is 128 plus its number. */
export class KilledBySignal extends tagged("KilledBySignal")<
  Ran & { readonly signal: Signal; readonly stages: ReadonlyArray<Stage> }
> {}

/** The command exceeded `Exec.timeout` or `Exec.idleTimeout`, and was stopped. `code` is 124. */
export class CommandTimeout extends tagged("CommandTimeout")<
  Ran & { readonly kind: "total" | "idle"; readonly after: Duration.Duration }
> {}

/** An output, or one line of it, exceeded `Exec.maxOutput`. `code` is 1. */
export class OutputLimitExceeded extends tagged("OutputLimitExceeded")<
  Ran & { readonly stream: string; readonly limit: number }
> {}

/** The command could not start, a redirect or the connection failed, or the output was invalid text. `code` is 126. */
export class SpawnError extends tagged("SpawnError")<
  Common & {
    readonly reason: Reason
    /** Present only if `Exec.encoding` with `fatal` refused an output. */
    readonly invalidText?: { readonly stream: string; readonly encoding: string }
  }
> {}

/** Every way in which a command can fail. */
export type ExecError =
  CommandNotFound | NonZeroExit | KilledBySignal | CommandTimeout | OutputLimitExceeded | SpawnError

/** Whether a value is one of the six errors. */
export const isExecError = (value: unknown): value is ExecError => hasProperty(value, TypeId)
