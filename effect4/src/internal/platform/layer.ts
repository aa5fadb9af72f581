import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { ChildProcessSpawner } from "effect/process/ChildProcessSpawner"
import { CommandExecutor } from "../spawner/platform/tags.js"
import { Spawner } from "../spawner/spawner.js"

// Loaded lazily, so that importing the package's index does not load the modules of `effect/process`.
const load = Effect.promise(() => import("./childProcessSpawner.js"))

/**
 * Provides Effect's `ChildProcessSpawner` service, so that code written with Effect's `ChildProcess` runs on any
 * `Spawner`.
 */
export const layerChildProcessSpawner: Layer.Layer<ChildProcessSpawner, never, Spawner> = Layer.effect(
  CommandExecutor,
  Effect.zipWith(load, Spawner, ({ childProcessSpawnerOn }, spawner) => childProcessSpawnerOn(spawner))
)
