import { Effect, type Layer, type Stream } from "effect"
import { $, Spawner, TestSpawner } from "effect-cmd"
import { expectTypeOf, test } from "vitest"

test("a rule's functions are typed by their place", () => {
  const rule = TestSpawner.on(
    ({ argv }) => argv.length > 1,
    [
      TestSpawner.hang,
      ({ stdin }) => {
        expectTypeOf(stdin).toEqualTypeOf<Stream.Stream<Uint8Array>>()
        return Effect.succeed({ stdout: stdin, delay: "1 second" })
      }
    ]
  )
  expectTypeOf(TestSpawner.layer([rule])).toEqualTypeOf<Layer.Layer<Spawner.Spawner | TestSpawner.TestSpawner>>()
  // @ts-expect-error
  TestSpawner.on($`a`, { exitCode: 1 })
  // @ts-expect-error
  TestSpawner.on("a", "text")
})

test("a plug-in needs a spawner below it", () => {
  expectTypeOf(Spawner.wrap(() => ({}))).toEqualTypeOf<Layer.Layer<Spawner.Spawner, never, Spawner.Spawner>>()
})
