import { posix } from "node:path"
import { type Aliases, expand } from "./alias.js"
import type { Part, Substitution } from "./parts.js"
import { mergeSettings, type Plan, type Settings, type Task } from "./plan.js"
import type { Redirection } from "./redirect.js"
import { inRegion, noRegion, type Position, type Region } from "./region.js"
import { resolveWords } from "./words.js"

/** A plan as of one run: functions among its arguments are called, and options have reached every stage. */
export interface Resolved {
  readonly body: ResolvedBody
  readonly own: Settings
  readonly settings: Settings
  readonly redirections: ReadonlyArray<Redirection>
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

/** As in bash: far from the descriptors that scripts pick for themselves. */
const FIRST_SUBSTITUTION_FD = 63

/** A substitution runs where its program does, but `diff`'s exit codes or flag style say nothing of it. */
const forSubstitution = (inherited: Settings, own: Settings): Settings => {
  const { isOk: _isOk, prefix: _prefix, flagStyle: _style, encoding: _encoding, terminal: _terminal, ...shared } = own
  return mergeSettings(inherited, shared)
}

/** What a node takes from those around it. Its options are the command's own, without the region's. */
interface Outer extends Position {
  readonly given: Settings
  readonly aliases: Aliases
}

export interface Setting {
  readonly region?: Region
  readonly aliases?: Aliases
  /** The descriptors that the runner takes as values. */
  readonly taken?: ReadonlyArray<number> | undefined
  /** Whether it is only to be looked up, and so gets no prefix. */
  readonly isLookup?: boolean
}

const pipedFds = (index: number, count: number): Array<number> => [
  ...(index > 0 ? [0] : []),
  ...(index < count - 1 ? [1] : [])
]

export const resolve = (
  plan: Plan,
  { region = noRegion, aliases = new Map(), taken, isLookup }: Setting = {}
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

  type Visit = (plan: Plan, given: Settings, fds: ReadonlyArray<number>) => Resolved

  const programOf = (parts: ReadonlyArray<Part>, settings: Settings, shared: Settings, visit: Visit): ResolvedBody => {
    const substitutions: Array<ResolvedSubstitution> = []
    const substitute = ({ direction, plan }: Substitution): string => {
      problem ??= settings.refusesSubstitution
      const fd = freeFd()
      substitutions.push({ direction, fd, node: visit(plan, shared, [direction === "read" ? 1 : 0]) })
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

  const visit = (written: Plan, outer: Outer): Resolved => {
    const [meant, aliases] = expand(written, outer.aliases)
    const given = mergeSettings(outer.given, meant.settings)
    const { plan, settings } = inRegion(meant, given, region, outer)
    const { body, redirections } = plan
    problem ??= plan.problem
    if (settings.terminal && body._tag !== "Program") {
      problem ??= "Exec.pty takes one program; apply it to a stage, or give Exec.shell the whole line"
    }
    for (const secret of settings.secrets ?? []) secrets.add(secret)
    for (const { fd, place } of redirections) {
      takenFds.add(fd)
      if (place._tag === "Data" && place.isSecret) secrets.add(String(place.data))
    }
    const inner: Visit = (child, given, fds) => {
      const decided = new Set([...outer.decided, ...meant.redirections.map(({ fd }) => fd), ...fds])
      return visit(child, { given, aliases, decided, isRoot: false })
    }
    const node = (body: ResolvedBody): Resolved => ({ body, own: plan.settings, settings, redirections })
    if (body._tag === "Task") return node(body)
    if (body._tag === "Program") {
      return node(programOf(body.parts, settings, forSubstitution(outer.given, meant.settings), inner))
    }
    const piped = (index: number) => (body._tag === "Pipeline" ? pipedFds(index, body.plans.length) : [])
    return node({ _tag: body._tag, nodes: body.plans.map((child, index) => inner(child, given, piped(index))) })
  }

  const root = visit(plan, { given: {}, aliases, decided: new Set(taken), isRoot: true })
  return { root, secrets: [...secrets], problem }
}

/** The programs and in-process stages of a node, in order. */
export const leavesOf = (node: Resolved): ReadonlyArray<Resolved> =>
  "nodes" in node.body ? node.body.nodes.flatMap(leavesOf) : [node]

/** The words of the first of them. */
export const firstWords = ({ body }: Resolved): ReadonlyArray<string> =>
  "nodes" in body ? (body.nodes[0] ? firstWords(body.nodes[0]) : []) : body.words

/** `path` as seen from `dir`. Nothing is normalised, since `link/..` is not `.`. */
export const within = (dir: string | undefined, path: string): string =>
  dir === undefined || posix.isAbsolute(path) || /^[A-Za-z]:[\\/]/.test(path)
    ? path
    : `${dir.endsWith("/") ? dir : `${dir}/`}${path}`

/** Where a command runs; `undefined` for the spawner's own directory. */
export const directoryOf = ({ baseDir, cwd }: Settings): string | undefined =>
  cwd === undefined ? baseDir : within(baseDir, cwd)
