import { mergeSettings, type Plan, type Settings } from "../plan.js"
import type { Substitution } from "../words/parts.js"
import { type Aliases, expand } from "./alias.js"
import { inRegion, type Region, withoutPrefix, withoutWords } from "./region.js"
import type { Position } from "./regionRedirects.js"
import { pipedFdOf, substitutionsOf } from "./substitutions.js"

/** A substitution runs where its program does, but `diff`'s exit codes or flag style say nothing of it. */
const forSubstitution = (inherited: Settings, own: Settings): Settings => {
  const {
    okCodes: _codes,
    prefix: _prefix,
    flagStyle: _style,
    encoding: _encoding,
    fatal: _fatal,
    terminal: _terminal,
    // That `diff` only reads says nothing of it either.
    readOnly: _readOnly,
    ...shared
  } = own
  return mergeSettings(inherited, shared)
}

/** What a node takes from those around it. Its options are the command's own, without the region's. */
export interface Inherited extends Position {
  readonly given: Settings
  readonly region: Region
  readonly aliases: Aliases
  /** An alias's arguments are no part of it, so a substitution among them keeps the aliases that it was written under. */
  readonly writtenUnder: ReadonlyMap<Substitution, Aliases>
}

export const noSubstitutions: Inherited["writtenUnder"] = new Map()

/** What the command of a substitution takes from `outer`, which is around `program`. */
export const aroundSubstitution = (substitution: Substitution, program: Plan, outer: Inherited): Inherited => {
  const given = forSubstitution(outer.given, program.settings)
  // One that came with a prefix or a region's arguments would be added to its own command, without end.
  const isAdded = !substitutionsOf(program).includes(substitution)
  return {
    isRoot: false,
    decided: new Set([...outer.decided, pipedFdOf(substitution)]),
    given: isAdded ? withoutPrefix(given) : given,
    region: isAdded ? withoutWords(outer.region) : outer.region,
    aliases: outer.writtenUnder.get(substitution) ?? outer.aliases,
    writtenUnder: noSubstitutions
  }
}

/** A plan with its aliases expanded, and what that leaves around it. */
export const unalias = (written: Plan, outer: Inherited): readonly [Plan, Inherited] => {
  const styleOf = (plan: Plan) =>
    inRegion(plan, mergeSettings(outer.given, plan.settings), outer.region, outer).settings.flagStyle
  const [meant, aliases] = expand(written, outer.aliases, styleOf)
  if (meant === written) return [written, outer]
  const own = substitutionsOf(written).map((substitution) => [substitution, outer.aliases] as const)
  return [meant, { ...outer, aliases, writtenUnder: new Map([...own, ...outer.writtenUnder]) }]
}
