// The Effect 4 build replaces this file with the one at the same path under effect4/.
import * as Effect from "effect/Effect"
import type { YieldWrap } from "effect/Utils"

type AnyEffect = Effect.Effect<unknown, unknown, unknown>

export const fromGenerator = (generator: Generator): AnyEffect =>
  Effect.gen(() => generator as Generator<YieldWrap<AnyEffect>, unknown, never>)
