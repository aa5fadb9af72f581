import { ConfigError } from "effect/Config"
import { SourceError } from "effect/ConfigProvider"

/** Effect 4 has no kinds of `ConfigError`, and its message names no path. */
export const InvalidData = (path: ReadonlyArray<string>, message: string, cause?: unknown): ConfigError =>
  new ConfigError(new SourceError({ message: `${path.join(".")}: ${message}`, cause }))

export const SourceUnavailable: typeof InvalidData = InvalidData
