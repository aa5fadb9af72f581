import type { PlatformError } from "@effect/platform/Error"
import { it } from "@effect/vitest"
import { Effect, type Scope } from "effect"
import type { YieldWrap } from "effect/Utils"
import { NodeExec, Shell } from "effect-cmd"
import { tempDir } from "../support/system.js"
import { isEffect4 } from "../support/version.mjs"

type Step = Effect.Effect<unknown, unknown, NodeExec.Services | Scope.Scope>

/** Declares a test that runs in a new shell, in an empty directory. */
export const inShell = (name: string, body: (dir: string) => Generator<YieldWrap<Step>, void, never>) =>
  it.live(name, () =>
    Effect.flatMap(tempDir, (cwd) =>
      Effect.provide(
        Effect.gen(() => body(cwd)),
        Shell.layer({ cwd })
      )
    ).pipe(Effect.scoped, Effect.provide(NodeExec.layer))
  )

/** Which of the two kinds of `PlatformError` a call fails with. Effect 4 wraps both, and tags a system's by its reason. */
export const kindOfFailure = <A, R>(call: Effect.Effect<A, PlatformError, R>) =>
  Effect.map(Effect.flip(call), (error) => {
    if (!isEffect4) return error._tag
    const { reason } = error as unknown as { readonly reason: object }
    return reason.constructor.name
  })
