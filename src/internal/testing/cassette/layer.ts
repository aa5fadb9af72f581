import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type { Spawner } from "../../spawner/spawner.js"
import { wrap } from "../../spawner/wrap.js"
import type { CassetteError } from "./error.js"

/**
 * `"auto"` replays if the file exists, and records if not. It never records if the environment variable `CI` is set.
 */
export type Mode = "auto" | "record" | "replay"

/** How a cassette is used. */
export interface Options {
  /** `"auto"` by default. */
  readonly mode?: Mode | undefined
  /**
   * Rewrites text that varies between runs, such as a temporary path. It is applied to arguments, environment
   * variables, directories and input.
   */
  readonly normalize?: ((text: string) => string) | undefined
  /**
   * The project's directory, which may differ between recording and replay. By default, the directory where commands
   * run.
   */
  readonly root?: string | undefined
}

/**
 * Records the runs of the spawner that it is given, or replays them without starting any process. A recording is saved
 * when the layer is released, unless the Effect that used the layer was interrupted or had a defect.
 *
 * @example
 * ```ts
 * import { Effect, Layer } from "effect"
 * import { $, Cassette, Exec, NodeSpawner } from "effect-cmd"
 *
 * const recorded = Cassette.layer("test/cassettes/tags.json").pipe(Layer.provide(NodeSpawner.layer))
 *
 * const latest = Exec.text($`git describe --tags`).pipe(Effect.provide(recorded))
 * ```
 */
export const layer = (file: string | URL, options: Options = {}): Layer.Layer<Spawner, CassetteError, Spawner> =>
  wrap((below) =>
    Effect.flatMap(
      Effect.promise(() => import("./open.js")),
      ({ openCassette }) => openCassette(below, file, options)
    )
  )
