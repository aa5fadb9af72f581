import { posix } from "node:path"
import type { Substitution } from "./parts.js"
import { mergeSettings, type Plan, type Settings, type Task } from "./plan.js"
import type { Redirection } from "./redirect.js"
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

export const resolve = (plan: Plan): Resolution => {
  const secrets = new Set<string>()
  let problem: string | undefined

  const takenFds = new Set<number>()
  const freeFd = (): number => {
    let fd = FIRST_SUBSTITUTION_FD
    while (takenFds.has(fd)) fd++
    takenFds.add(fd)
    return fd
  }

  const visitBody = ({ body, settings: own }: Plan, inherited: Settings, settings: Settings): ResolvedBody => {
    if (settings.terminal && body._tag !== "Program") {
      problem ??= "Exec.pty takes one program; apply it to a stage, or give Exec.shell the whole line"
    }
    if (body._tag === "Task") return body
    if (body._tag !== "Program") return { _tag: body._tag, nodes: body.plans.map((plan) => visit(plan, settings)) }
    const substitutions: Array<ResolvedSubstitution> = []
    const substitute = ({ direction, plan }: Substitution): string => {
      const fd = freeFd()
      substitutions.push({ direction, fd, node: visit(plan, forSubstitution(inherited, own)) })
      return `/dev/fd/${fd}`
    }
    const lists = [resolveWords(body.parts, { style: settings.flagStyle, substitute })]
    if (settings.prefix) lists.unshift(resolveWords(settings.prefix, { style: undefined, substitute }))
    for (const list of lists) {
      problem ??= list.problem
      for (const secret of list.secrets) secrets.add(secret)
      if (list.words.length === 0 && list === lists.at(-1)) problem ??= "it names no program"
    }
    const words = lists.flatMap((list) => list.words)
    if (words[0] === "") problem ??= "the program's name is empty"
    return { _tag: "Program", words, substitutions }
  }

  const visit = (plan: Plan, inherited: Settings): Resolved => {
    problem ??= plan.problem
    for (const secret of plan.settings.secrets ?? []) secrets.add(secret)
    for (const { fd, place } of plan.redirections) {
      takenFds.add(fd)
      if (place._tag === "Data" && place.isSecret) secrets.add(String(place.data))
    }
    const settings = mergeSettings(inherited, plan.settings)
    return { body: visitBody(plan, inherited, settings), own: plan.settings, settings, redirections: plan.redirections }
  }

  const root = visit(plan, {})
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
