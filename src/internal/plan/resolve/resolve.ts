import { withinAnywhere } from "../paths.js"
import { mergeSettings, type Plan, type Settings, type Task } from "../plan.js"
import type { Redirection } from "../redirect.js"
import type { Part, Substitution } from "../words/parts.js"
import type { Aliases } from "./alias.js"
import { aroundSubstitution, type Inherited, noSubstitutions, unalias } from "./inherited.js"
import { inRegion, noRegion, type Region } from "./region.js"
import { resolveWords } from "./resolveWords.js"

/** A plan prepared for one run: functions among its arguments have been called, and every stage has its options. */
export interface Resolved {
  readonly body: ResolvedBody
  /** The options set on this node itself. Some, such as a timeout, act only where they are set. */
  readonly own: Settings
  /** The options that the command set for this node or around it, without a region's. */
  readonly given: Settings
  /** All options that apply to this node. */
  readonly settings: Settings
  readonly redirections: ReadonlyArray<Redirection>
  /** How many of the first `redirections` come from a region. */
  readonly fromRegion: number
}

export type ResolvedBody =
  | {
      readonly _tag: "Program"
      readonly words: ReadonlyArray<string>
      readonly substitutions: ReadonlyArray<ResolvedSubstitution>
    }
  | { readonly _tag: "Task"; readonly words: ReadonlyArray<string>; readonly task: Task }
  | { readonly _tag: "Pipeline" | "Sequence"; readonly nodes: ReadonlyArray<Resolved> }

export interface ResolvedSubstitution {
  readonly direction: Substitution["direction"]
  /** The program finds it at `/dev/fd/<fd>`. */
  readonly fd: number
  readonly node: Resolved
}

export interface Resolution {
  readonly root: Resolved
  readonly secrets: ReadonlyArray<string>
  readonly problem: string | undefined
}

/** As in bash: far from the file descriptors that shell scripts choose for themselves. */
const FIRST_SUBSTITUTION_FD = 63

export interface Surroundings {
  readonly region?: Region
  readonly aliases?: Aliases
  /** The file descriptors whose output the runner returns. */
  readonly taken?: ReadonlyArray<number> | undefined
  /** Whether the program is only looked up, in which case it gets no prefix. */
  readonly isLookup?: boolean
}

const pipedFds = (index: number, count: number): Array<number> => [
  ...(index > 0 ? [0] : []),
  ...(index < count - 1 ? [1] : [])
]

const withInheritedEnv = (settings: Settings): Settings =>
  settings.inheritedEnv && !settings.cleanEnv ? mergeSettings({ env: settings.inheritedEnv }, settings) : settings

export const resolve = (
  plan: Plan,
  { region = noRegion, aliases = new Map(), taken, isLookup }: Surroundings = {}
): Resolution => {
  const secrets = new Set<string>()
  let problem: string | undefined

  const takenFds = new Set<number>()
  const freeFd = (): number => {
    let fd = FIRST_SUBSTITUTION_FD
    while (takenFds.has(fd)) fd++
    takenFds.add(fd)
    return fd
  }

  const programOf = (
    parts: ReadonlyArray<Part>,
    settings: Settings,
    around: (substitution: Substitution) => Inherited
  ): ResolvedBody => {
    const substitutions: Array<ResolvedSubstitution> = []
    const substitute = (substitution: Substitution): string => {
      problem ??= settings.refusesSubstitution
      const fd = freeFd()
      substitutions.push({
        direction: substitution.direction,
        fd,
        node: visit(substitution.plan, around(substitution))
      })
      return `/dev/fd/${fd}`
    }
    const lists = [resolveWords(parts, { style: settings.flagStyle, substitute })]
    if (settings.prefix && !isLookup) lists.unshift(resolveWords(settings.prefix, { style: undefined, substitute }))
    for (const list of lists) {
      problem ??= list.problem
      for (const secret of list.secrets) secrets.add(secret)
      if (list.words.length === 0 && list === lists.at(-1)) problem ??= "it names no program"
    }
    const words = lists.flatMap((list) => list.words)
    if (words[0] === "") problem ??= "the program's name is empty"
    return { _tag: "Program", words, substitutions }
  }

  const visit = (written: Plan, around: Inherited): Resolved => {
    const [meant, outer] = unalias(written, around)
    const given = mergeSettings(outer.given, meant.settings)
    const { plan, settings, outerRedirections } = inRegion(meant, given, outer.region, outer)
    const { body } = plan
    const redirections = [...outerRedirections, ...plan.redirections]
    problem ??= plan.problem
    if (settings.terminal && body._tag !== "Program") {
      problem ??= "Exec.pty takes one program; apply it to a stage, or give Exec.shell the whole line"
    }
    for (const secret of settings.secrets ?? []) secrets.add(secret)
    for (const { fd, place } of redirections) {
      takenFds.add(fd)
      if (place._tag === "Data" && place.isSecret) secrets.add(String(place.data))
    }
    const fromRegion = outerRedirections.length
    const node = (body: ResolvedBody): Resolved => ({
      body,
      own: plan.settings,
      given,
      settings: withInheritedEnv(settings),
      redirections,
      fromRegion
    })
    if (body._tag === "Task") return node(body)
    if (body._tag === "Program") {
      return node(programOf(body.parts, settings, (substitution) => aroundSubstitution(substitution, meant, outer)))
    }
    const nodes = body.plans.map((child, index) => {
      const piped = body._tag === "Pipeline" ? pipedFds(index, body.plans.length) : []
      const decided = new Set([...outer.decided, ...meant.redirections.map(({ fd }) => fd), ...piped])
      return visit(child, { ...outer, given, decided, isRoot: false })
    })
    return node({ _tag: body._tag, nodes })
  }

  const root = visit(plan, {
    given: {},
    region,
    aliases,
    writtenUnder: noSubstitutions,
    decided: new Set(taken),
    isRoot: true
  })
  return { root, secrets: [...secrets], problem }
}

/** The programs and in-process stages of a node, in order. */
export const leavesOf = (node: Resolved): ReadonlyArray<Resolved> =>
  "nodes" in node.body ? node.body.nodes.flatMap(leavesOf) : [node]

/** The words of a node's first program or in-process stage. */
export const firstWords = ({ body }: Resolved): ReadonlyArray<string> =>
  "nodes" in body ? (body.nodes[0] ? firstWords(body.nodes[0]) : []) : body.words

/** Where a command runs; `undefined` for the spawner's own directory. */
export const directoryOf = ({ baseDir, cwd }: Settings): string | undefined =>
  cwd === undefined ? baseDir : withinAnywhere(baseDir, cwd)
