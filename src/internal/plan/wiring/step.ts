import type { Settings } from "../plan.js"
import type { ByteSink, FileOptions, Input, Mode } from "../redirect.js"
import type { Resolved } from "../resolve/resolve.js"

/**
 * A node of a plan with its file descriptors worked out: what to open, what to start, and what to copy meanwhile.
 *
 * This is not a step in the glossary's sense, and has nothing to do with the `Command` module. Comments write it as
 * `Step`.
 */
export class Step {
  /** The first `Step` of those that start together with this one. Each later part of a sequence has its own leader. */
  readonly leader: Step
  /** Opened in this order before anything starts, as a shell does, even where a later redirect replaces one. */
  readonly files: Array<FileChannel> = []
  readonly pumps: Array<Pump> = []
  /** The stages of a pipeline, the parts of a sequence, or a program's `readFrom` and `writeTo`. */
  readonly children: Array<Step> = []
  /** Empty unless this is a program or an in-process stage. */
  readonly descriptors = new Map<number, Channel>()
  /** Whether it writes to something that may stop reading once it has had enough. */
  mayBeCutOff = false

  constructor(
    readonly node: Resolved,
    readonly parent: Step | undefined,
    startsLater: boolean
  ) {
    this.leader = parent && !startsLater ? parent.leader : this
  }
}

export type User = Step | Pump

interface Shared {
  readonly mode: Mode
  /** The channel is closed when the last of these is done with it. */
  readonly users: Array<User>
}

export interface FileChannel extends Shared {
  readonly _tag: "File"
  readonly path: string
  readonly options: FileOptions
}

export interface PipeEnd extends Shared {
  readonly _tag: "Pipe"
  readonly pipe: Pipe
}

/** One open file description. Writes keep their order across the file descriptors that share a channel. */
export type Channel =
  | FileChannel
  | PipeEnd
  | (Shared & { readonly _tag: "Null" })
  | (Shared & { readonly _tag: "Opened"; readonly descriptor: object })
  | (Shared & { readonly _tag: "Handle"; readonly fd: number })

/**
 * The reader of a "link" may exit early, and its writer must then get SIGPIPE. The script reads an "output" to its end,
 * and writes an "input".
 */
export type PipeKind = "link" | "output" | "input"

export class Pipe {
  readonly read: PipeEnd = { _tag: "Pipe", mode: "read", pipe: this, users: [] }
  readonly write: PipeEnd = { _tag: "Pipe", mode: "write", pipe: this, users: [] }

  constructor(
    readonly kind: PipeKind,
    /** Each enclosing `Step` that has an idle timeout. */
    readonly watchers: ReadonlyArray<Step>
  ) {}
}

export type Outlet =
  | Channel
  | { readonly _tag: "Capture"; readonly name: string }
  | { readonly _tag: "Show"; readonly stream: "stdout" | "stderr" }
  | { readonly _tag: "Sink"; readonly sink: ByteSink }

export interface Drain {
  readonly _tag: "Drain"
  readonly step: Step
  readonly from: PipeEnd
  readonly outlets: ReadonlyArray<Outlet>
}

export interface Feed {
  readonly _tag: "Feed"
  readonly step: Step
  readonly to: PipeEnd
  /** A channel is copied only for a pseudo-terminal, which must be its program's stdin. */
  readonly input: Input | { readonly _tag: "Copy"; readonly from: Channel }
}

/** Copying that the script does for a `Step`. */
export type Pump = Drain | Feed

export const isChannel = (outlet: Outlet): outlet is Channel => "users" in outlet

export const isProgram = (user: User): user is Step => "node" in user && user.node.body._tag === "Program"

export const isLeaf = (step: Step): boolean => !("nodes" in step.node.body)

export const leaderOf = (user: User): Step => ("node" in user ? user : user.step).leader

export const channelsOf = (user: User): ReadonlyArray<Channel> => {
  if ("node" in user) return [...new Set(user.descriptors.values())]
  if (user._tag === "Drain") return [user.from, ...new Set(user.outlets.filter(isChannel))]
  return user.input._tag === "Copy" ? [user.to, user.input.from] : [user.to]
}

export const descendants = (step: Step): ReadonlyArray<Step> => [step, ...step.children.flatMap(descendants)]

/** `leader` and each `Step` that starts together with it. */
export const ledBy = (leader: Step): ReadonlyArray<Step> => descendants(leader).filter((step) => step.leader === leader)

export const capturesTo = (drain: Drain, name: string): boolean =>
  drain.outlets.some((outlet) => outlet._tag === "Capture" && outlet.name === name)

/** The options that govern what `reader` gets from a channel: those of the last stage that writes to it. */
export const settingsFrom = (channel: Channel | undefined, reader: Step): Settings => {
  const writer = (channel?._tag === "Pipe" && channel.pipe.write.users.at(-1)) || reader
  return "node" in writer ? writer.node.settings : writer._tag === "Drain" ? settingsOf(writer) : {}
}

export const settingsOf = (drain: Drain): Settings => settingsFrom(drain.from, drain.step)
