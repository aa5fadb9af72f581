import type { Effect, Schema, Stream } from "effect"
import { $, Exec, type Spawner } from "effect-cmd-v4"
import { expectTypeOf, test } from "vitest"

declare const schema: Schema.Codec<Date, string, "decoding", "encoding">
declare const needs: <A, E, R>(effect: Effect.Effect<A, E, R>) => R
declare const value: <A, E, R>(effect: Effect.Effect<A, E, R>) => A

test("Exec.json needs only what its schema decodes with", () => {
  expectTypeOf(needs(Exec.json($`a`, schema))).toEqualTypeOf<Spawner.Spawner | "decoding">()
  expectTypeOf(needs($`a`.pipe(Exec.json(schema)))).toEqualTypeOf<Spawner.Spawner | "decoding">()
})

test("Exec.ipc needs what `send` encodes with, and what `receive` decodes with", () => {
  const sender = value(Exec.ipc($`a`, { send: schema }))
  expectTypeOf(needs(sender.send(new Date()))).toEqualTypeOf<"encoding">()
  const receiver = value($`a`.pipe(Exec.ipc({ receive: schema })))
  expectTypeOf<Stream.Services<typeof receiver.messages>>().toEqualTypeOf<"decoding">()
})
