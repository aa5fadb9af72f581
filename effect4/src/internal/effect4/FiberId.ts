import * as Effect from "effect/Effect"

/** Effect 4 numbers only the fibers that it runs. */
export const unsafeMake = (): { readonly id: number } => Effect.runFork(Effect.suspend(() => Effect.void))
