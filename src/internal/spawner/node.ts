import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { Failure } from "./failure.js"
import { localSpawner } from "./local/spawner.js"
import { nativeEngine } from "./native/engine.js"
import { loadLibc } from "./native/libc.js"
import { portableEngine } from "./portable/engine.js"
import { withSecrets } from "./secrets.js"
import { type Service, Spawner } from "./spawner.js"
import { windowsSpawner } from "./windows/spawner.js"

const portable = (): Service => (process.platform === "win32" ? windowsSpawner() : localSpawner(portableEngine))

const nativeOr = (otherwise: (why: string) => Service): Service => {
  const libc = loadLibc()
  return typeof libc === "string" ? otherwise(libc) : localSpawner(nativeEngine(libc))
}

const refusing = (why: string): Service => {
  const refuse = () => Effect.fail(new Failure("Unsupported", `the native engine cannot run here: ${why}`))
  return { ...portable(), start: refuse, open: refuse }
}

/** The service of `layer`. */
export const bestSpawner = (): Service => nativeOr(portable)

/** Runs programs on this machine through `node:child_process`. */
export const layerPortable: Layer.Layer<Spawner> = withSecrets(Layer.sync(Spawner, portable))

/** Runs programs on this machine through `posix_spawn`. Where that cannot load, each run is `Unsupported` and says why. */
export const layerNative: Layer.Layer<Spawner> = withSecrets(Layer.sync(Spawner, () => nativeOr(refusing)))

/** Runs programs on this machine: on the native engine where that loads, or else on the portable one. */
export const layer: Layer.Layer<Spawner> = withSecrets(Layer.sync(Spawner, bestSpawner))

/** Which engine `NodeSpawner.layer` uses here. */
export const engine: Effect.Effect<"native" | "portable"> = Effect.sync(() =>
  typeof loadLibc() === "string" ? "portable" : "native"
)
