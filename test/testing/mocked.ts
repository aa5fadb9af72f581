import { it } from "@effect/vitest"
import { Effect, type Scope, Stream } from "effect"
import type { YieldWrap } from "effect/Utils"
import { type Spawner, TestSpawner } from "effect-cmd"

type Step = Effect.Effect<unknown, unknown, Spawner.Spawner | TestSpawner.TestSpawner | Scope.Scope>

/** Declares a test that runs on `TestClock`, in a scope, with these rules. */
export const mocked = (
  name: string,
  rules: ReadonlyArray<TestSpawner.Rule>,
  body: () => Generator<YieldWrap<Step>, void, never>
) => it.effect(name, () => Effect.provide(Effect.scoped(Effect.gen(body)), TestSpawner.layer(rules)))

export const textOf = <E, R>(bytes: Stream.Stream<Uint8Array, E, R>) => Stream.mkString(Stream.decodeText(bytes))
