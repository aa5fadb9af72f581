import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

/** What a run needs from the `Command` that it is part of. */
export interface Enclosing {
  /** Adds to the command's output. It waits while the place where that is shown is full. */
  readonly write: (stream: "stdout" | "stderr", bytes: Uint8Array) => Effect.Effect<void>
  /** Whether that output goes to a terminal with colours. */
  readonly showsColor?: () => boolean
  /** Whether the command keeps nothing of an output. */
  readonly discards?: (stream: "stdout" | "stderr") => boolean
  /** Keeps reporters off the terminal while a foreground program has it. */
  readonly lendTerminal: <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
}

export class EnclosingCommand extends Context.Reference<EnclosingCommand>()("effect-cmd/EnclosingCommand", {
  defaultValue: (): Enclosing | undefined => undefined
}) {}

/** Set by a runtime that handles Ctrl-C: it leaves Ctrl-C to the child for as long as the scope lasts. */
export class LendInterrupt extends Context.Reference<LendInterrupt>()("effect-cmd/LendInterrupt", {
  defaultValue: (): Effect.Effect<void, never, Scope.Scope> | undefined => undefined
}) {}
