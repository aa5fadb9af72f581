import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { Failure } from "./failure.js"
import { localSpawner } from "./local/spawner.js"
import { nativeEngine } from "./native/engine.js"
import { loadLibc } from "./native/libc.js"
import { isBundled } from "./packages.js"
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

let hasWarned = false

/** Leaving `koffi` out of an installation is a choice, but a bundle loses it without anyone having asked for that. */
const fallBack = (why: string): Service => {
  if (!hasWarned && isBundled() && why.includes("koffi")) {
    hasWarned = true
    process.emitWarning("effect-cmd is bundled and cannot load koffi, so it uses its slower portable engine.", {
      code: "EFFECT_CMD_NO_KOFFI",
      detail: "Install koffi beside the bundle, or pass --disable-warning=EFFECT_CMD_NO_KOFFI to Node."
    })
  }
  return portable()
}

/** The service of `layer`. */
export const bestSpawner = (): Service => nativeOr(fallBack)

/** Runs programs on this machine through `node:child_process`. */
export const layerPortable: Layer.Layer<Spawner> = withSecrets(Layer.sync(Spawner, portable))

/** Runs programs on this machine through `posix_spawn`. If that cannot load, each run fails as `Unsupported`. */
export const layerNative: Layer.Layer<Spawner> = withSecrets(Layer.sync(Spawner, () => nativeOr(refusing)))

/** Runs programs on this machine: with the native engine if it can load, and otherwise with the portable engine. */
export const layer: Layer.Layer<Spawner> = withSecrets(Layer.sync(Spawner, bestSpawner))

/** Which engine `NodeSpawner.layer` uses here. */
export const engine: Effect.Effect<"native" | "portable"> = Effect.sync(() =>
  typeof loadLibc() === "string" ? "portable" : "native"
)
