import type { PlatformError } from "@effect/platform/Error"
import type { Effect } from "effect"
import { type Exec, Shell } from "effect-cmd"
import { expectTypeOf, test } from "vitest"

test("only binary operators take a second path", () => {
  expectTypeOf(Shell.test("directory", "a")).toEqualTypeOf<Effect.Effect<boolean, PlatformError, Shell.Shell>>()
  expectTypeOf(Shell.test("-nt", "a", "b")).toEqualTypeOf<Effect.Effect<boolean, PlatformError, Shell.Shell>>()
  // @ts-expect-error
  Shell.test("-e", "a", "b")
  // @ts-expect-error
  Shell.test("newer", "a")
  // @ts-expect-error
  Shell.test("-z", "a")
})

test("list needs no shell", () => {
  expectTypeOf(Shell.list("*")).toEqualTypeOf<Exec.Exec>()
})
