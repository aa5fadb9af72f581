// What only Effect 4's schemas can say.
import { assert, it } from "@effect/vitest"
import { Context, Effect, Option, Redacted, Schema, SchemaTransformation, Stream } from "effect"
import { $, Exec, NodeSpawner } from "effect-cmd-v4"

class Added extends Context.Service<Added, number>()("Added") {}
class Taken extends Context.Service<Taken, number>()("Taken") {}

const Shifted = Schema.Number.pipe(
  Schema.decodeTo(
    Schema.Number,
    SchemaTransformation.transformEffect({
      decode: (n: number) => Effect.map(Added, (added) => n + added),
      encode: (n: number) => Effect.map(Taken, (taken) => n - taken)
    })
  )
)

it.live("a schema gets one service to decode, and another to encode", () =>
  Effect.gen(function* () {
    assert.strictEqual(yield* Effect.provideService(Exec.json($`echo 1`, Shifted), Added, 10), 11)
    const child = yield* Exec.ipc($`sh -c 'cat <&3 >&3'`, { send: Shifted, receive: Shifted })
    const echo = Effect.andThen(child.send(5), Stream.runHead(child.messages))
    assert.deepStrictEqual(
      yield* echo.pipe(Effect.provideService(Taken, 1), Effect.provideService(Added, 10)),
      Option.some(14)
    )
  }).pipe(Effect.provide(NodeSpawner.layer))
)

it.live("the path in an error shows no secret key", () =>
  Effect.gen(function* () {
    const exec = $`printf '{"%s":"a"}' ${Redacted.make("hunter2")}`
    const error = yield* Effect.flip(Exec.json(exec, Schema.Record(Schema.String, Schema.Number)))
    assert.include(error.message, "at <redacted>")
    assert.notInclude(error.message + JSON.stringify(error), "hunter2")
  }).pipe(Effect.provide(NodeSpawner.layer))
)
