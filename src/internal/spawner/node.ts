import * as Layer from "effect/Layer"
import { localSpawner } from "./local/spawner.js"
import { portableEngine } from "./portable/engine.js"
import { windowsSpawner } from "./portable/windows.js"
import { Spawner } from "./spawner.js"

/** Runs programs on this machine through `node:child_process`. */
export const layerPortable: Layer.Layer<Spawner> = Layer.sync(Spawner, () =>
  process.platform === "win32" ? windowsSpawner() : localSpawner(portableEngine)
)

/** Runs programs on this machine. */
export const layer: Layer.Layer<Spawner> = layerPortable
