import * as ConfigError from "effect/ConfigError"
import * as Effect from "effect/Effect"
import { Invalid } from "../exec/modifiers/modifier.js"

export const DEFAULT = "default"

/** One key and its value, as a file or a variable spells them. */
export interface Entry {
  /** The file and line, or the variable's name, for messages. */
  readonly where: string
  readonly section: string
  readonly key: string
  readonly text: string
  readonly source: "file" | "variable"
  /** Where its relative paths start. */
  readonly dir: string
}

/** Effect prints this path before the message. The message itself names the file or variable. */
export const PATH = ["Defaults.layerConfig"]

export const invalid = (where: string, problem: string): ConfigError.ConfigError =>
  ConfigError.InvalidData(PATH, `${where}: ${problem}`)

/** Turns what `expect` throws into an error that says where. */
export const checkedAt = <A>(where: string, read: () => A): Effect.Effect<A, ConfigError.ConfigError> =>
  Effect.try({ try: read, catch: (error) => invalid(where, error instanceof Invalid ? error.message : String(error)) })
