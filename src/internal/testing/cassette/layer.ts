import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type { Spawner } from "../../spawner/spawner.js"
import { wrap } from "../../spawner/wrap.js"
import type { CassetteError } from "./error.js"

/** `"auto"` replays if the file exists and records if not, but never records where `CI` is set. */
export type Mode = "auto" | "record" | "replay"

/** How a cassette is used. */
export interface Options {
  /** `"auto"` by default. */
  readonly mode?: Mode | undefined
  /** Rewrites what varies from run to run, such as a temporary path, in words, variables, directories and input. */
  readonly normalize?: ((text: string) => string) | undefined
  /** The project's directory, which may be elsewhere in a replay. By default, where commands run. */
  readonly root?: string | undefined
}

/**
 * Records what the spawner below it runs, or replays that and starts nothing. A recording is saved when the layer is
 * released, unless the program was interrupted or died.
 */
export const layer = (file: string | URL, options: Options = {}): Layer.Layer<Spawner, CassetteError, Spawner> =>
  wrap((below) =>
    Effect.flatMap(
      Effect.promise(() => import("./open.js")),
      ({ openCassette }) => openCassette(below, file, options)
    )
  )
