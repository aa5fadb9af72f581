import * as Config from "effect/Config"
import * as ConfigError from "effect/ConfigError"
import type { ConfigProvider } from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import type { Entry } from "./entry.js"
import { keyOf } from "./keys.js"

const PREFIX = "EFFECT_CMD_"

/** It is a primitive, though its type does not say so. */
const TEXT = Config.string() as Config.Config.Primitive<string>

type Read<A> = Effect.Effect<A, ConfigError.ConfigError>
type Path = ReadonlyArray<string>

/** A program's name as a variable spells it, in the case that sections are kept in. */
export const variableSection = (name: string): string => name.replace(/[^a-z\d]/gi, "_").toLowerCase()

const orNone = <A>(read: Read<Iterable<A>>): Read<Array<A>> =>
  Effect.catchIf(Effect.map(read, Array.from<A>), ConfigError.isMissingDataOnly, () => Effect.succeed([]))

/** The environment's provider splits names at each `_`, and a map's does not, so both shapes are walked. */
const pathsUnder = (flat: ConfigProvider.Flat, parent: Path): Read<Array<Path>> =>
  Effect.gen(function* () {
    const paths: Array<Path> = []
    for (const child of (yield* orNone(flat.enumerateChildren(parent))).sort()) {
      const path = [...parent, child]
      const name = `${path.join("_")}_`
      if (name.startsWith(PREFIX) || PREFIX.startsWith(name)) paths.push(path, ...(yield* pathsUnder(flat, path)))
    }
    return paths
  })

/** Both a section (`c++filt`) and a key (`ENV_A__B`) may hold `__`, so the cut goes where a key starts. */
const cut = (name: string): { readonly section: string; readonly key: string } | undefined => {
  const rest = name.slice(PREFIX.length)
  const cuts = Array.from(rest.matchAll(/(?<=.)__(?!_)/g), ({ index }) => ({
    section: variableSection(rest.slice(0, index)),
    key: rest.slice(index + 2)
  }))
  return cuts.find(({ key }) => keyOf(key) !== undefined) ?? cuts[0]
}

/** The entries among the current provider's variables. */
export const readVariables: Read<Array<Entry>> = Effect.configProviderWith(({ flattened }) =>
  Effect.gen(function* () {
    const entries = new Map<string, Entry>()
    for (const path of yield* pathsUnder(flattened, [])) {
      const listed = path.join("_")
      // The environment's provider lists names in capitals, yet loads them only as written: `ENV_http_proxy`.
      const written = Object.keys(process.env).filter((name) => name.toUpperCase() === listed)
      for (const spelling of [[listed], path, ...written.map((name) => [name])]) {
        const where = spelling.join("_")
        const parts = cut(where)
        if (!parts || entries.has(where)) continue
        const [text] = yield* orNone(flattened.load(spelling, TEXT, false))
        if (text !== undefined) entries.set(where, { where, ...parts, text, source: "variable", dir: process.cwd() })
      }
    }
    return [...entries.values()]
  })
)
