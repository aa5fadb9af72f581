import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

/** Counts the running foreground commands. While there is one, the script leaves Ctrl-C to it. */
export class ForegroundCount {
  #borrowers = 0

  get isLent(): boolean {
    return this.#borrowers > 0
  }

  /** Leaves Ctrl-C to a foreground command until the scope closes. */
  readonly lend: Effect.Effect<void, never, Scope.Scope> = Effect.acquireRelease(
    Effect.sync(() => void this.#borrowers++),
    () => Effect.sync(() => this.#borrowers--)
  )
}
