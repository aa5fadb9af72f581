import { it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import type { YieldWrap } from "effect/Utils"
import type { Spawner } from "effect-cmd/Spawner"

export type Body = () => Generator<YieldWrap<Effect.Effect<unknown, unknown, Spawner | Scope.Scope>>, void, never>

/** Declares tests that run in real time, in a scope, on this spawner. */
export const rowsOn = (layer: Layer.Layer<Spawner, unknown>) => (name: string, body: Body) =>
  it.live(name, () => Effect.provide(Effect.scoped(Effect.gen(body)), layer))
