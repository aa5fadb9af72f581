import { it } from "@effect/vitest"
import { Effect, type Scope } from "effect"
import type { YieldWrap } from "effect/Utils"
import { NodeExec, Shell } from "effect-cmd"
import { tempDir } from "../support/system.js"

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
