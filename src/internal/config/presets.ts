import type { ConfigError } from "effect/ConfigError"
import * as Effect from "effect/Effect"
import { flagStyle } from "../exec/build.js"
import { presetOf } from "../exec/modifiers/defaults.js"
import { env } from "../exec/modifiers/options.js"
import type { Preset, Presets } from "../plan/resolve/region.js"
import type { FlagStyle } from "../plan/words/flags.js"
import { loadEncoding } from "../text/decoding.js"
import { checkedAt, DEFAULT, type Entry, invalid } from "./entry.js"
import { sectionName } from "./ini.js"
import { readSetting, type Setting } from "./keys.js"
import { variableSection } from "./variables.js"

type Section = Map<string, { readonly entry: Entry; readonly setting: Setting }>

/** What one file, or the variables, say. */
export type Sections = ReadonlyMap<string, Section>

const styleOf = (settings: ReadonlyArray<Setting>): FlagStyle | undefined => {
  const fields = settings.flatMap(({ style }) => style ?? [])
  return fields.length > 0 ? Object.assign({}, ...fields) : undefined
}

/** A flag style is a single option, so a program's style must include the fields of the `[default]` style. */
const toPreset = (settings: ReadonlyArray<Setting>, generalStyle?: FlagStyle): Preset => {
  const style = styleOf(settings)
  const variables = settings.flatMap(({ variable }) => (variable ? [variable] : []))
  const words = settings.flatMap(({ args }) => args ?? [])
  return {
    ...presetOf([
      ...settings.flatMap(({ option }) => option ?? []),
      ...(style ? [flagStyle({ ...generalStyle, ...style })] : []),
      ...(variables.length > 0 ? [env(Object.fromEntries(variables))] : [])
    ]),
    exe: settings.find(({ exe }) => exe !== undefined)?.exe,
    firstArgs: words.length > 0 ? [{ _tag: "Group", parts: words, style: undefined, isConfigured: true }] : []
  }
}

const check = (entry: Entry): Effect.Effect<ReturnType<typeof readSetting>, ConfigError> =>
  Effect.gen(function* () {
    if (entry.text.includes("\0")) return yield* Effect.fail(invalid(entry.where, "holds a NUL character; remove it"))
    const read = yield* checkedAt(entry.where, () => readSetting(entry))
    const { problem, settings } = toPreset([read.setting])
    if (problem !== undefined) return yield* Effect.fail(invalid(entry.where, problem))
    if (settings.encoding === undefined || (yield* loadEncoding(settings.encoding))) return read
    return yield* Effect.fail(invalid(entry.where, `needs a label such as windows-1252, not ${settings.encoding}`))
  })

/** Checks one source's entries, also those that a later source overrides. */
export const toSections = (entries: ReadonlyArray<Entry>): Effect.Effect<Sections, ConfigError> =>
  Effect.gen(function* () {
    const sections = new Map<string, Section>()
    for (const entry of entries) {
      const { key, setting } = yield* check(entry)
      const section: Section = sections.get(entry.section) ?? new Map()
      const earlier = section.get(key)?.entry
      if (earlier && earlier.text !== entry.text) {
        return yield* Effect.fail(invalid(entry.where, `is set twice, and differs from ${earlier.where}; keep one`))
      }
      sections.set(entry.section, section.set(key, { entry, setting }))
    }
    return sections
  })

/** Merges by key. A later file overrides an earlier one, and variables override all files. */
export const toPresets = (files: ReadonlyArray<Sections>, variables: Sections): Presets => {
  const settingsOf = (name: string): Array<Setting> => {
    const sections = [...files.map((file) => file.get(name)), variables.get(variableSection(name))]
    return Array.from(new Map(sections.flatMap((section) => [...(section ?? [])])).values(), ({ setting }) => setting)
  }
  const general = settingsOf(DEFAULT)
  return {
    general: toPreset(general),
    forProgram: (program) => {
      const name = sectionName(program)
      const settings = name === DEFAULT ? [] : settingsOf(name)
      return settings.length > 0 ? toPreset(settings, styleOf(general)) : undefined
    }
  }
}
