import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

/** Counts the foreground programs that Ctrl-C is left to. */
export class ForegroundCount {
  #borrowers = 0

  get isLent(): boolean {
    return this.#borrowers > 0
  }

  /** Leaves Ctrl-C to a foreground program, for as long as the scope lasts. */
  readonly lend: Effect.Effect<void, never, Scope.Scope> = Effect.acquireRelease(
    Effect.sync(() => void this.#borrowers++),
    () => Effect.sync(() => this.#borrowers--)
  )
}
