import type { PlatformError } from "@effect/platform/Error"
import type { Effect, Layer, Sink } from "effect"
import { Defaults, Exec, type ExecError, type Process, Redirect, Shell, type Spawner } from "effect-cmd"
import { expectTypeOf, test } from "vitest"

declare const effect: Effect.Effect<"A", "E", "R">
declare const exec: Exec.Exec<"E", "R">
declare const sink: Sink.Sink<void, Uint8Array, never, "E2", "R2">

test("regions keep their effect's channels", () => {
  expectTypeOf(effect.pipe(Defaults.apply(Exec.echo, Exec.stdout(Redirect.inherit)))).toEqualTypeOf<typeof effect>()
  expectTypeOf(
    Defaults.layer(Exec.env({ CI: "1" }), Exec.prefix(Exec.$`sudo`), Exec.args("-v"), Exec.pty())
  ).toEqualTypeOf<Layer.Layer<never>>()
  expectTypeOf(Shell.within(effect, "dir")).toEqualTypeOf<Effect.Effect<"A", "E" | PlatformError, "R" | Shell.Shell>>()
  expectTypeOf(effect.pipe(Shell.out(Redirect.sink(sink)))).toEqualTypeOf<
    Effect.Effect<"A", ExecError.ExecError | "E" | "E2", Spawner.Spawner | "R" | "R2">
  >()
})

test("a default cannot bring errors that commands do not declare", () => {
  // @ts-expect-error
  Defaults.layer(Exec.stdout(Redirect.sink(sink)))
})

test("a job needs a shell, and no scope", () => {
  expectTypeOf(Shell.background(exec)).toEqualTypeOf<
    Effect.Effect<Process.Process<"E">, ExecError.ExecError | "E", Spawner.Spawner | Shell.Shell | "R">
  >()
})
