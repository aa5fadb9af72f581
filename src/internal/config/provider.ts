import * as Config from "effect/Config"
import * as ConfigError from "effect/ConfigError"
import type { ConfigProvider } from "effect/ConfigProvider"
import * as Effect from "effect/Effect"

/** `Config.string()` is a primitive, though its type does not say so. */
const TEXT = Config.string() as Config.Config.Primitive<string>

type Read<A> = Effect.Effect<A, ConfigError.ConfigError>
type Path = ReadonlyArray<string>

const orNone = <A>(read: Read<Iterable<A>>): Read<Array<A>> =>
  Effect.catchIf(Effect.map(read, Array.from<A>), ConfigError.isMissingDataOnly, () => Effect.succeed([]))

/** The environment's provider splits names at each `_`, and a map's does not, so both shapes are walked. */
const pathsUnder = (flat: ConfigProvider.Flat, prefix: string, parent: Path): Read<Array<Path>> =>
  Effect.gen(function* () {
    const paths: Array<Path> = []
    for (const child of (yield* orNone(flat.enumerateChildren(parent))).sort()) {
      const path = [...parent, child]
      const name = `${path.join("_")}_`
      if (name.startsWith(prefix) || prefix.startsWith(name))
        paths.push(path, ...(yield* pathsUnder(flat, prefix, path)))
    }
    return paths
  })

/** The current provider's variables whose names start with `prefix`, in the order of their names. */
export const variablesUnder = (prefix: string): Read<Map<string, string>> =>
  Effect.configProviderWith(({ flattened }) =>
    Effect.gen(function* () {
      const variables = new Map<string, string>()
      for (const path of yield* pathsUnder(flattened, prefix, [])) {
        const listed = path.join("_")
        // The environment's provider lists names in capitals, yet loads them only as written: `ENV_http_proxy`.
        const written = Object.keys(process.env).filter((name) => name.toUpperCase() === listed)
        for (const spelling of [[listed], path, ...written.map((name) => [name])]) {
          const name = spelling.join("_")
          if (name.length <= prefix.length || variables.has(name)) continue
          const [text] = yield* orNone(flattened.load(spelling, TEXT, false))
          if (text !== undefined) variables.set(name, text)
        }
      }
      return variables
    })
  )
