import { resolve } from "node:path"
import type { ConfigError } from "effect/ConfigError"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { layerPresets } from "../exec/modifiers/defaults.js"
import { expect } from "../exec/modifiers/modifier.js"
import { type PathLike, toPath } from "../exec/modifiers/values.js"
import { decodeLines } from "./decode.js"
import { checkedAt } from "./entry.js"
import { parseIni } from "./ini.js"
import { type Sections, toPresets, toSections } from "./presets.js"
import { expandHome } from "./quotes.js"
import { readBytes } from "./read.js"
import { readVariables } from "./variables.js"

/** Where `Defaults.layerConfig` reads. */
export interface ConfigOptions {
  /**
   * The files to read instead of `~/.effect-cmd.ini` and `./.effect-cmd.ini`. A later file overrides an earlier one,
   * and a missing file is ignored.
   */
  readonly files?: ReadonlyArray<PathLike> | undefined
}

const readFile = (path: string): Effect.Effect<Sections, ConfigError> =>
  readBytes(path).pipe(
    Effect.flatMap(decodeLines),
    Effect.flatMap((lines) => parseIni(path, lines)),
    Effect.flatMap(toSections)
  )

/**
 * Reads defaults from `~/.effect-cmd.ini`, then `./.effect-cmd.ini`, then variables such as
 * `EFFECT_CMD_PYTHON__TIMEOUT` in the current `ConfigProvider`. A later source overrides an earlier one. All are read
 * and checked when the layer is built.
 *
 * A file can change which program runs, so pass `files` if you do not trust the working directory.
 */
export const layerConfig = (options?: ConfigOptions): Layer.Layer<never, ConfigError> =>
  layerPresets(
    Effect.gen(function* () {
      const paths = yield* checkedAt("Defaults.layerConfig", () => {
        const files = options?.files ?? ["~/.effect-cmd.ini", ".effect-cmd.ini"]
        const isOptions = typeof (options ?? {}) === "object" && !Array.isArray(options)
        expect(isOptions && Array.isArray(files), 'needs options such as { files: ["tools.ini"] }')
        return files.map((file) => resolve(expandHome(toPath(file))))
      })
      return toPresets(yield* Effect.forEach(paths, readFile), yield* Effect.flatMap(readVariables, toSections))
    })
  )
