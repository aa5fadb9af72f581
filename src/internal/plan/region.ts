import type { Part } from "./parts.js"
import { mergeSettings, type Plan, type Settings } from "./plan.js"
import type { Place, Redirection } from "./redirect.js"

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
  /** By the last part of the program's path. It beats `general`. */
  readonly forProgram?: (name: string) => Preset | undefined
}

/** What surrounds a run. */
export interface Region {
  /** The innermost first. */
  readonly presets: ReadonlyArray<Presets>
  /** A shell's state, which stands in for this program's own and so ranks below all presets. */
  readonly base: Settings
}

export const noRegion: Region = { presets: [], base: {} }

/** Where a node stands in its command. */
export interface Position {
  readonly isRoot: boolean
  /** The descriptors that a pipe, a redirect further out or the runner has decided. */
  readonly decided: ReadonlySet<number>
}

export const nameOf = ({ body }: Plan): string | undefined =>
  body._tag === "Program" && typeof body.parts[0] === "string" ? body.parts[0] : undefined

/** Whether nothing in `plan` would use a descriptor that it inherited. */
const sets = (plan: Plan, fd: number): boolean => {
  if (plan.redirections.some((redirection) => redirection.fd === fd)) return true
  if (!("plans" in plan.body)) return false
  const { _tag, plans } = plan.body
  const users = _tag === "Sequence" || fd > 1 ? plans : fd === 0 ? plans.slice(0, 1) : plans.slice(-1)
  return users.every((user) => sets(user, fd))
}

const copies = (place: Place, fd: number): boolean =>
  place._tag === "Tee" ? place.places.some((each) => copies(each, fd)) : place._tag === "Fd" && place.fd === fd

/** The redirects that go before the node's own. A general one is made once, around the whole command. */
const redirectionsFor = (
  plan: Plan,
  presets: ReadonlyArray<Preset>,
  { presets: layers }: Region,
  { isRoot, decided }: Position
): Array<Redirection> => {
  const kept: Array<Redirection> = []
  const restored: Array<Redirection> = []
  const claimed = new Set<number>()
  for (const preset of presets) {
    const appliesHere = isRoot || !layers.some(({ general }) => general === preset)
    for (const redirection of appliesHere ? preset.redirections.toReversed() : []) {
      const { fd, mode } = redirection
      // One that is overridden opens nothing, unless another is a copy of it, as in `>log 2>&1`.
      const isCopied = isRoot && !claimed.has(fd) && kept.some(({ place }) => copies(place, fd))
      if (!isCopied && (claimed.has(fd) || decided.has(fd) || sets(plan, fd))) continue
      kept.unshift(redirection)
      if (decided.has(fd)) restored.push({ fd, mode, place: { _tag: "Capture", name: undefined } })
    }
    for (const { fd } of preset.redirections) claimed.add(fd)
  }
  return [...kept, ...restored]
}

const withWords = (plan: Plan, presets: ReadonlyArray<Preset>): Plan["body"] => {
  if (plan.body._tag !== "Program" || plan.body.parts.length === 0) return plan.body
  const [program = "", ...args] = plan.body.parts
  const exe = nameOf(plan)?.includes("/") ? undefined : presets.find(({ exe }) => exe !== undefined)?.exe
  const first = presets.toReversed().flatMap(({ firstArgs = [] }) => firstArgs)
  const last = presets.flatMap(({ lastArgs = [] }) => lastArgs)
  return { _tag: "Program", parts: [exe ?? program, ...first, ...args, ...last] }
}

/** `Exec.cleanEnv` drops a shell's variables as it does this program's, and its path still finds the program. */
const onBase = (base: Settings, settings: Settings): Settings => {
  if (!settings.cleanEnv) return mergeSettings(base, settings)
  const { env, ...rest } = base
  const path = settings.env?.PATH === undefined ? env?.PATH : undefined
  return mergeSettings(path === undefined ? rest : { ...rest, searchPath: path.split(":") }, settings)
}

/** A node as it runs in a region, and all its options. `given` are those that the command set for it. */
export const inRegion = (
  plan: Plan,
  given: Settings,
  region: Region,
  position: Position
): { readonly plan: Plan; readonly settings: Settings } => {
  if (region.presets.length === 0) return { plan, settings: onBase(region.base, given) }
  const name = nameOf(plan)?.split("/").at(-1)
  const presets = region.presets.flatMap(({ general, forProgram }) => {
    const specific = name === undefined ? undefined : forProgram?.(name)
    return specific ? [specific, general] : [general]
  })
  const preset = presets.reduceRight((outer, { settings }) => mergeSettings(outer, settings), {} as Settings)
  const { terminal: _terminal, ...butTerminal } = preset
  const isLeaf = !("plans" in plan.body)
  const { timeout, idleTimeout, checked } = preset
  // These act where they are set: a timeout on each program, and forgiveness on the whole.
  const own: Settings = {
    ...(isLeaf && timeout && !given.timeout && { timeout }),
    ...(isLeaf && idleTimeout && !given.idleTimeout && { idleTimeout }),
    ...(position.isRoot && checked !== undefined && { checked }),
    ...plan.settings
  }
  const problem = plan.problem ?? presets.find(({ problem }) => problem !== undefined)?.problem
  return {
    plan: {
      body: withWords(plan, presets),
      settings: own,
      redirections: [...redirectionsFor(plan, presets, region, position), ...plan.redirections],
      ...(problem !== undefined && { problem })
    },
    settings: onBase(region.base, mergeSettings(plan.body._tag === "Program" ? preset : butTerminal, given))
  }
}
