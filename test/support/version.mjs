import * as Effect from "effect/Effect"

/** For the few tests that assert a version's own spelling. */
export const isEffect4 = "forkChild" in Effect
