import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { SummaryOptions } from "../format/format.js"
import type { StreamName } from "../options.js"
import type { CmdResult } from "../result/result.js"

/** A step as reporters see it. Every event of the step gets the same object. */
export interface RunningCommand {
  /** Unique within the script. A step that starts later has a greater id. */
  readonly id: number
  readonly name: string
  readonly parent: RunningCommand | undefined
  /** In milliseconds since the epoch, by Effect's `Clock`. */
  readonly startedAt: number
  /** Whether the step's title and status should be shown. */
  readonly verbose: boolean
  /** Whether to use colour on stdout. */
  readonly color: boolean
  /** Whether the step comes from `Command.service`. A service's output should be shown as it arrives. */
  readonly isService: boolean
  /**
   * Masks the secrets that the script has used. It works until the layer is released. Output is already masked, but a
   * result's value is not.
   */
  readonly mask: (text: string) => string
}

/**
 * What a reporter does at each event. What a handler prints is not captured as a step's output, and a handler's failure
 * changes no result. If `onStart`, `onEnd` or `onSummary` returns an Effect or a promise, the library waits for it.
 */
export interface Handlers {
  readonly onStart?: (command: RunningCommand) => unknown
  /** Output to show, with secrets masked. A chunk may end anywhere, even within a character. */
  readonly onOutput?: (command: RunningCommand, stream: StreamName, bytes: Uint8Array) => void
  readonly onProgress?: (command: RunningCommand, done: number, total: number) => void
  /** The text of `Command.note`, with secrets masked. It replaces any earlier note. */
  readonly onNote?: (command: RunningCommand, note: string) => void
  /** The step's body is about to run again. `attempt` is 2 for the first retry. */
  readonly onRetry?: (command: RunningCommand, attempt: number) => void
  readonly onEnd?: (command: RunningCommand, result: CmdResult) => unknown
  /** A suite has ended. */
  readonly onSummary?: (results: ReadonlyArray<CmdResult>, options: SummaryOptions) => unknown
  /** Called with `true` when a foreground command or a prompt takes the terminal, and with `false` when it is done. */
  readonly onLend?: (lent: boolean) => void
}

/** Shows or stores steps. Pass it in the option `reporters` of `Command.layer` or `NodeExec.runMain`. */
export interface Reporter {
  readonly open: Effect.Effect<Handlers, never, Scope.Scope>
}

/**
 * Makes a reporter from handlers. If the reporter needs state or resources, pass an Effect that returns the handlers.
 * That Effect runs in the layer's scope.
 */
export const make = (handlers: Handlers | Effect.Effect<Handlers, never, Scope.Scope>): Reporter => ({
  open: Effect.isEffect(handlers) ? (handlers as Reporter["open"]) : Effect.succeed(handlers as Handlers)
})

export const isWithin = (command: RunningCommand | undefined, ancestor: RunningCommand): boolean =>
  command !== undefined && (command === ancestor || isWithin(command.parent, ancestor))
