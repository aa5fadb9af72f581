import type { Cause } from "effect/Cause"

export const FiberFailureCauseId = "cause"

/** In Effect 4, `Effect.runPromise` rejects with the error itself. */
export const isFiberFailure = (_error: unknown): _error is { readonly cause: Cause<unknown> } => false
