import { ConfigError } from "effect/Config"
import { SourceError } from "effect/ConfigProvider"

/** Effect 4 has no kinds of `ConfigError`. Its message would start with the name of its cause's class. */
export const InvalidData = (_path: ReadonlyArray<string>, message: string, cause?: unknown): ConfigError =>
  Object.defineProperty(new ConfigError(new SourceError({ message, cause })), "message", { value: message })

export const SourceUnavailable: typeof InvalidData = InvalidData
