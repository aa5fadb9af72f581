import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Failure, failureOf } from "../failure.js"
import type { RealPipe } from "../local/engine.js"

/** One way to make pipes. */
export interface PipeSource {
  /** Whether it is worth a try on this system. */
  readonly isPossible: () => boolean
  /** As the engine's `pipes`. The scope holds the helpers that make the pipes, and the pipes outlive it. */
  readonly make: (count: number, isShared: boolean) => Effect.Effect<ReadonlyArray<RealPipe>, Failure, Scope.Scope>
}

export const cannotMake = (error: unknown): Failure => failureOf("Unsupported", "cannot make a pipe", error)

export const privateDirectory: Effect.Effect<string, Failure, Scope.Scope> = Effect.acquireRelease(
  Effect.try({ try: () => mkdtempSync(join(tmpdir(), "effect-cmd-")), catch: cannotMake }),
  (dir) => Effect.sync(() => rmSync(dir, { recursive: true, force: true }))
)
