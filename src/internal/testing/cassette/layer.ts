import { resolve } from "node:path"
import { fileURLToPath } from "node:url"
import * as Cause from "effect/Cause"
import * as Config from "effect/Config"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { currentSecrets } from "../../spawner/secrets.js"
import type { Spawner } from "../../spawner/spawner.js"
import { wrap } from "../../spawner/wrap.js"
import { CassetteError } from "./error.js"
import { load } from "./file.js"
import { recordingSpawner } from "./record/recordingSpawner.js"
import { replayingSpawner } from "./replay/replayingSpawner.js"
import { Scrubber } from "./scrub/scrubber.js"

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

const isCi = Effect.orElseSucceed(
  Config.map(Config.string("CI"), (value) => !["", "0", "false"].includes(value)),
  () => false
)

/**
 * Records what the spawner below it runs, or replays that and starts nothing. A recording is saved when the layer is
 * released, unless the program was interrupted or died.
 */
export const layer = (file: string | URL, options: Options = {}): Layer.Layer<Spawner, CassetteError, Spawner> =>
  wrap((below) =>
    Effect.gen(function* () {
      const { mode = "auto", normalize = (text) => text } = options
      if (!["auto", "record", "replay"].includes(mode)) {
        return yield* Effect.die(
          new Cause.IllegalArgumentException(`a cassette's mode is "auto", "record" or "replay", not ${mode}`)
        )
      }
      const path = resolve(file instanceof URL ? fileURLToPath(file) : file)
      const scrubber = new Scrubber(
        options.root === undefined ? below.directory() : resolve(options.root),
        below.directory,
        normalize,
        yield* currentSecrets
      )
      const cassette = yield* load(path)
      if (cassette && mode !== "record") return replayingSpawner(below, path, scrubber, cassette)
      if (mode === "record" || (mode === "auto" && !(yield* isCi)))
        return yield* recordingSpawner(below, path, scrubber)
      const why = mode === "auto" ? ", and none is recorded where CI is set" : ""
      return yield* new CassetteError({
        path,
        reason: "Missing",
        message: `there is no cassette at ${path}${why}; record it with mode "record"`
      })
    })
  )
