import { splitPath, variableIn } from "../environment.js"
import { isPath, programName } from "../paths.js"
import { mergeSettings, type Plan, type Settings } from "../plan.js"
import type { Redirection } from "../redirect.js"
import type { Part } from "../words/parts.js"
import { type Position, regionRedirects } from "./regionRedirects.js"

/** Options for commands that have not set them. */
export interface Preset {
  readonly settings: Settings
  readonly redirections: ReadonlyArray<Redirection>
  /** Runs in place of a program that was given by its bare name. */
  readonly exe?: string | undefined
  /** Arguments to go before and after a program's own. */
  readonly firstArgs?: ReadonlyArray<Part> | undefined
  readonly lastArgs?: ReadonlyArray<Part> | undefined
  readonly problem?: string | undefined
}

/** What one `Defaults` layer gives. */
export interface Presets {
  readonly general: Preset
  /** Looks a preset up by the last part of the program's path. That preset overrides `general`. */
  readonly forProgram?: (name: string) => Preset | undefined
}

/** What surrounds a run. */
export interface Region {
  /** The innermost first. */
  readonly presets: ReadonlyArray<Presets>
  /** The shell's state. It replaces the script's own directory and environment, so every preset overrides it. */
  readonly base: Settings
}

export const noRegion: Region = { presets: [], base: {} }

export const nameOf = ({ body }: Plan): string | undefined =>
  body._tag === "Program" && typeof body.parts[0] === "string" ? body.parts[0] : undefined

const withWords = (plan: Plan, presets: ReadonlyArray<Preset>): Plan["body"] => {
  if (plan.body._tag !== "Program" || plan.body.parts.length === 0) return plan.body
  const [program = "", ...args] = plan.body.parts
  const exe = isPath(nameOf(plan) ?? "") ? undefined : presets.find(({ exe }) => exe !== undefined)?.exe
  const first = presets.toReversed().flatMap(({ firstArgs = [] }) => firstArgs)
  const last = presets.flatMap(({ lastArgs = [] }) => lastArgs)
  return { _tag: "Program", parts: [exe ?? program, ...first, ...args, ...last] }
}

/**
 * `Exec.cleanEnv` drops the shell's variables, like the script's. The shell's `PATH` is still used to find the program.
 */
const onBase = (base: Settings, settings: Settings): Settings => {
  if (!settings.cleanEnv) return mergeSettings(base, settings)
  const { env, ...rest } = base
  const path = variableIn(settings.env, "PATH") === undefined ? variableIn(env, "PATH") : undefined
  return mergeSettings(path === undefined ? rest : { ...rest, searchPath: splitPath(path) }, settings)
}

/** A node as it runs in a region. */
export interface InRegion {
  readonly plan: Plan
  /** All its options. */
  readonly settings: Settings
  /** The region's redirects, which apply before the plan's own. */
  readonly outerRedirections: ReadonlyArray<Redirection>
}

/** `given` are the options that the command set for the node. */
export const inRegion = (plan: Plan, given: Settings, region: Region, position: Position): InRegion => {
  if (region.presets.length === 0) return { plan, settings: onBase(region.base, given), outerRedirections: [] }
  const program = nameOf(plan)
  const name = program && programName(program)
  const presets = region.presets.flatMap(({ general, forProgram }) => {
    const specific = name === undefined ? undefined : forProgram?.(name)
    return specific ? [specific, general] : [general]
  })
  const preset = presets.reduceRight((outer, { settings }) => mergeSettings(outer, settings), {} as Settings)
  const { terminal: _terminal, ...butTerminal } = preset
  const isLeaf = !("plans" in plan.body)
  const { timeout, idleTimeout, checked } = preset
  // These options act on the node that has them. So timeouts go on each program, and `checked` on the whole command.
  const own: Settings = {
    ...(isLeaf && timeout && !given.timeout && { timeout }),
    ...(isLeaf && idleTimeout && !given.idleTimeout && { idleTimeout }),
    ...(position.isRoot && checked !== undefined && { checked }),
    ...plan.settings
  }
  const problem = plan.problem ?? presets.find(({ problem }) => problem !== undefined)?.problem
  const offers = presets.toReversed().flatMap((preset) => {
    const isGeneral = region.presets.some(({ general }) => general === preset)
    return preset.redirections.map((redirection) => ({ redirection, isGeneral }))
  })
  return {
    plan: { ...plan, body: withWords(plan, presets), settings: own, ...(problem !== undefined && { problem }) },
    settings: onBase(region.base, mergeSettings(plan.body._tag === "Program" ? preset : butTerminal, given)),
    outerRedirections: regionRedirects(plan, offers, position)
  }
}

export const withoutPrefix = ({ prefix: _prefix, ...settings }: Settings): Settings => settings

const wordless = ({ firstArgs: _first, lastArgs: _last, ...preset }: Preset): Preset => ({
  ...preset,
  settings: withoutPrefix(preset.settings)
})

/** The same region, without its arguments and prefixes. */
export const withoutWords = ({ presets, base }: Region): Region => ({
  base,
  presets: presets.map(({ general, forProgram }) => ({
    general: wordless(general),
    forProgram: (name) => {
      const specific = forProgram?.(name)
      return specific && wordless(specific)
    }
  }))
})
