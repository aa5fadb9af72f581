import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

/** What a run needs from the step that it is part of. */
export interface Enclosing {
  /** Adds to the step's output. It waits while the destination of that output is full. */
  readonly write: (stream: "stdout" | "stderr", bytes: Uint8Array) => Effect.Effect<void>
  /** Whether that output goes to a terminal with colours. */
  readonly showsColor?: () => boolean
  /** Whether the step shows this output without keeping it. */
  readonly discards?: (stream: "stdout" | "stderr") => boolean
  /** Keeps reporters off the terminal while a foreground program has it. */
  readonly lendTerminal: <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
}

export class EnclosingCommand extends Context.Reference<EnclosingCommand>()("effect-cmd/EnclosingCommand", {
  defaultValue: (): Enclosing | undefined => undefined
}) {}

/** Set by a runtime that handles Ctrl-C. The Effect leaves Ctrl-C to the foreground process until the scope closes. */
export class LendInterrupt extends Context.Reference<LendInterrupt>()("effect-cmd/LendInterrupt", {
  defaultValue: (): Effect.Effect<void, never, Scope.Scope> | undefined => undefined
}) {}
