import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { ChildProcessSpawner } from "effect/process/ChildProcessSpawner"
import { CommandExecutor } from "../spawner/platform/tags.js"
import { Spawner } from "../spawner/spawner.js"

// It needs the modules of `effect/process`, which a script that only imports the package's index should not pay for.
const load = Effect.promise(() => import("./childProcessSpawner.js"))

/** Runs programs that are written with Effect's own `ChildProcess` on any `Spawner`. */
export const layerChildProcessSpawner: Layer.Layer<ChildProcessSpawner, never, Spawner> = Layer.effect(
  CommandExecutor,
  Effect.zipWith(load, Spawner, ({ childProcessSpawnerOn }, spawner) => childProcessSpawnerOn(spawner))
)
