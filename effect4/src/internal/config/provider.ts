import { ConfigError } from "effect/Config"
import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"

/** The default provider drops an empty variable, which here means something: `EFFECT_CMD_GIT__ENV_PAGER=`. */
const provider = Effect.contextWith(({ mapUnsafe }) =>
  mapUnsafe.has(ConfigProvider.ConfigProvider.key)
    ? ConfigProvider.ConfigProvider
    : Effect.succeed(ConfigProvider.fromEnv({ preserveEmptyStrings: true }))
) as Effect.Effect<ConfigProvider.ConfigProvider>

export const variablesUnder = (prefix: string): Effect.Effect<Map<string, string>, ConfigError> =>
  Effect.gen(function* () {
    const variables = new Map<string, string>()
    const source = yield* provider
    const waiting: Array<ReadonlyArray<string>> = [[]]
    for (let path = waiting.pop(); path; path = waiting.pop()) {
      const node = yield* Effect.mapError(source.load(path), (error) => new ConfigError(error))
      if (node?.value !== undefined && path.join("_").length > prefix.length) variables.set(path.join("_"), node.value)
      const indexes = node?._tag === "Array" ? Array.from({ length: node.length }, (_, index) => `${index}`) : []
      for (const key of (node?._tag === "Record" ? [...node.keys].sort() : indexes).reverse()) {
        const name = `${[...path, key].join("_")}_`.toUpperCase()
        if (name.startsWith(prefix) || prefix.startsWith(name)) waiting.push([...path, key])
      }
    }
    return variables
  })
