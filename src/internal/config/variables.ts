import type { ConfigError } from "effect/ConfigError"
import * as Effect from "effect/Effect"
import type { Entry } from "./entry.js"
import { keyOf } from "./keys.js"
import { variablesUnder } from "./provider.js"

const PREFIX = "EFFECT_CMD_"

/** A program's name as a variable spells it, in the case that sections are kept in. */
export const variableSection = (name: string): string => name.replace(/[^a-z\d]/gi, "_").toLowerCase()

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
export const readVariables: Effect.Effect<Array<Entry>, ConfigError> = Effect.map(variablesUnder(PREFIX), (variables) =>
  [...variables].flatMap(([where, text]): Array<Entry> => {
    const parts = cut(where)
    return parts ? [{ where, ...parts, text, source: "variable", dir: process.cwd() }] : []
  })
)
