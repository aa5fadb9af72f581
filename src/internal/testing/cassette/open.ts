import { resolve } from "node:path"
import { fileURLToPath } from "node:url"
import * as Cause from "effect/Cause"
import * as Config from "effect/Config"
import * as Effect from "effect/Effect"
import type { Scope } from "effect/Scope"
import { currentSecrets } from "../../spawner/secrets.js"
import type { Service } from "../../spawner/spawner.js"
import { isUrl } from "../../text/realms.js"
import { CassetteError } from "./error.js"
import { load } from "./file.js"
import type { Options } from "./layer.js"
import { recordingSpawner } from "./record/recordingSpawner.js"
import { replayingSpawner } from "./replay/replayingSpawner.js"
import { Scrubber } from "./scrub/scrubber.js"

const isCi = Effect.orElseSucceed(
  Config.map(Config.string("CI"), (value) => !["", "0", "false"].includes(value)),
  () => false
)

/** The spawner that records or replays, as the mode and the file decide. */
export const openCassette = (
  below: Service,
  file: string | URL,
  options: Options
): Effect.Effect<Partial<Service>, CassetteError, Scope> =>
  Effect.gen(function* () {
    const { mode = "auto", normalize = (text) => text } = options
    if (!["auto", "record", "replay"].includes(mode)) {
      return yield* Effect.die(
        new Cause.IllegalArgumentException(`a cassette's mode is "auto", "record" or "replay", not ${mode}`)
      )
    }
    const path = resolve(isUrl(file) ? fileURLToPath(file) : file)
    const scrubber = new Scrubber(
      options.root === undefined ? below.directory() : resolve(options.root),
      below.directory,
      normalize,
      yield* currentSecrets
    )
    const cassette = yield* load(path)
    if (cassette && mode !== "record") return replayingSpawner(below, path, scrubber, cassette)
    if (mode === "record" || (mode === "auto" && !(yield* isCi))) return yield* recordingSpawner(below, path, scrubber)
    const why = mode === "auto" ? ", and none is recorded where CI is set" : ""
    return yield* new CassetteError({
      path,
      reason: "Missing",
      message: `there is no cassette at ${path}${why}; record it with mode "record"`
    })
  })
