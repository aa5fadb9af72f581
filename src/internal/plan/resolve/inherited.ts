import { mergeSettings, type Plan, type Settings } from "../plan.js"
import type { Substitution } from "../words/parts.js"
import { type Aliases, expand } from "./alias.js"
import { inRegion, type Region, withoutPrefix, withoutWords } from "./region.js"
import type { Position } from "./regionRedirects.js"
import { pipedFdOf, substitutionsOf } from "./substitutions.js"

/**
 * A substitution inherits its program's directory and environment, but not options that describe that program alone.
 */
const forSubstitution = (inherited: Settings, own: Settings): Settings => {
  const {
    okCodes: _codes,
    prefix: _prefix,
    flagStyle: _style,
    encoding: _encoding,
    fatal: _fatal,
    terminal: _terminal,
    // The program may be read-only while its substitution writes.
    readOnly: _readOnly,
    ...shared
  } = own
  return mergeSettings(inherited, shared)
}

/** What a node inherits from the nodes around it. `given` has the command's own options, without the region's. */
export interface Inherited extends Position {
  readonly given: Settings
  readonly region: Region
  readonly aliases: Aliases
  /**
   * The aliases that applied where each substitution was written. Expanding an alias must not change them for its
   * arguments.
   */
  readonly writtenUnder: ReadonlyMap<Substitution, Aliases>
}

export const noSubstitutions: Inherited["writtenUnder"] = new Map()

/** What a substitution's command inherits. `outer` is what `program` itself inherited. */
export const aroundSubstitution = (substitution: Substitution, program: Plan, outer: Inherited): Inherited => {
  const given = forSubstitution(outer.given, program.settings)
  // A substitution that came from a prefix or a region's arguments would otherwise be added to itself for ever.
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

/** Expands a plan's aliases. Returns the new plan, and `outer` without the aliases that were used. */
export const unalias = (written: Plan, outer: Inherited): readonly [Plan, Inherited] => {
  const styleOf = (plan: Plan) =>
    inRegion(plan, mergeSettings(outer.given, plan.settings), outer.region, outer).settings.flagStyle
  const [meant, aliases] = expand(written, outer.aliases, styleOf)
  if (meant === written) return [written, outer]
  const own = substitutionsOf(written).map((substitution) => [substitution, outer.aliases] as const)
  return [meant, { ...outer, aliases, writtenUnder: new Map([...own, ...outer.writtenUnder]) }]
}
