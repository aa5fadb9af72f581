import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { SummaryOptions } from "../format/format.js"
import type { StreamName } from "../options.js"
import type { CmdResult } from "../result/result.js"

/** A command as reporters see it: the same object in each of its events. */
export interface RunningCommand {
  /** Unique in this program, and greater for a later start. */
  readonly id: number
  readonly name: string
  readonly parent: RunningCommand | undefined
  /** In milliseconds since the epoch, by Effect's `Clock`. */
  readonly startedAt: number
  /** Whether its title and status are wanted. */
  readonly verbose: boolean
  /** Whether colour is wanted on stdout. */
  readonly color: boolean
  /** Whether it comes from `Command.service`, so that its output should be shown as it comes. */
  readonly isService: boolean
  /** Masks the secrets that the program has used, until its layer is released. Output is masked already; values are not. */
  readonly mask: (text: string) => string
}

/**
 * What a reporter does at each event. What it prints is no command's output, and its failure changes no result.
 * If `onStart`, `onEnd` or `onSummary` returns an Effect or a promise, that is waited for.
 */
export interface Handlers {
  readonly onStart?: (command: RunningCommand) => unknown
  /** Output to show, with secrets masked. A chunk may end anywhere, even within a character. */
  readonly onOutput?: (command: RunningCommand, stream: StreamName, bytes: Uint8Array) => void
  readonly onProgress?: (command: RunningCommand, done: number, total: number) => void
  /** From `Command.note`, with secrets masked. It replaces any earlier one. */
  readonly onNote?: (command: RunningCommand, note: string) => void
  /** Its body is about to run again, for the `attempt`th time. */
  readonly onRetry?: (command: RunningCommand, attempt: number) => void
  readonly onEnd?: (command: RunningCommand, result: CmdResult) => unknown
  /** A suite has ended. */
  readonly onSummary?: (results: ReadonlyArray<CmdResult>, options: SummaryOptions) => unknown
  /** A foreground program or a prompt takes the terminal (`true`), or has given it back. */
  readonly onLend?: (lent: boolean) => void
}

/** Shows or stores what commands do. Give it to `Command.layer`. */
export interface Reporter {
  readonly open: Effect.Effect<Handlers, never, Scope.Scope>
}

/** A reporter of your own. One with state or resources is made from an Effect, which runs in the layer's scope. */
export const make = (handlers: Handlers | Effect.Effect<Handlers, never, Scope.Scope>): Reporter => ({
  open: Effect.isEffect(handlers) ? (handlers as Reporter["open"]) : Effect.succeed(handlers as Handlers)
})

export const isWithin = (command: RunningCommand | undefined, ancestor: RunningCommand): boolean =>
  command !== undefined && (command === ancestor || isWithin(command.parent, ancestor))
