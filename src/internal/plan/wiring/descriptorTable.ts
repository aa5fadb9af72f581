import type { Mode } from "../redirect.js"
import { type Channel, channelsOf, type Feed, type Outlet, Pipe, type Step, type User } from "./step.js"

export type Standard = "stdout" | "stderr"

/**
 * A standard output that is not redirected gets its pipe as late as possible. So each stage has its own stderr for
 * error messages, unless `2>&1` on the whole command asks for a shared one.
 */
export type Table = Map<number, Channel | Standard>

/** A `Step` that is being wired, with its file descriptors so far. */
export interface StepTable {
  readonly step: Step
  readonly table: Table
  readonly watchers: ReadonlyArray<Step>
}

export const devNull = (mode: Mode): Channel => ({ _tag: "Null", mode, users: [] })
export const handle = (fd: number, mode: Mode): Channel => ({ _tag: "Handle", fd, mode, users: [] })

export const enlist = (user: User): void => {
  for (const channel of channelsOf(user)) channel.users.push(user)
}

export const drainTo = ({ step, watchers }: StepTable, outlets: ReadonlyArray<Outlet>): Channel => {
  const readsToEnd = outlets.some(({ _tag }) => _tag !== "Sink" && _tag !== "Pipe" && _tag !== "Handle")
  const pipe = new Pipe(readsToEnd ? "output" : "link", watchers)
  step.pumps.push({ _tag: "Drain", step, from: pipe.read, outlets })
  return pipe.write
}

/** Drops the pumps whose descriptor a later redirect replaced. A later pump may be an earlier one's only user. */
export const keepUsedPumps = ({ pumps }: Step): void => {
  for (const pump of pumps.splice(0).reverse()) {
    const farEnd = pump._tag === "Drain" ? pump.from.pipe.write : pump.to.pipe.read
    if (farEnd.users.length === 0) continue
    enlist(pump)
    pumps.unshift(pump)
  }
}

export const feedFrom = ({ step, watchers }: StepTable, input: Feed["input"]): Channel => {
  const pipe = new Pipe("input", watchers)
  step.pumps.push({ _tag: "Feed", step, to: pipe.write, input })
  return pipe.read
}

/** Whether `channel` is connected directly to a pump of this `Step`, and nothing else uses it. */
const isOwn = ({ step }: StepTable, channel: Channel): boolean =>
  channel._tag === "Pipe" &&
  channel.users.length === 0 &&
  step.pumps.some((pump) => (pump._tag === "Drain" ? pump.from : pump.to).pipe === channel.pipe) &&
  !step.pumps.some((pump) => pump._tag === "Drain" && pump.outlets.includes(channel))

/** The script holds the other side of a pseudo-terminal, so it copies between that side and the channels of 0 and 1. */
export const throughTerminal = (site: StepTable): void => {
  const { descriptors } = site.step
  for (const side of [descriptors.get(0), descriptors.get(1)]) {
    if (!side || isOwn(site, side)) continue
    const relay = side.mode === "read" ? feedFrom(site, { _tag: "Copy", from: side }) : drainTo(site, [side])
    for (const [fd, channel] of descriptors) if (channel === side) descriptors.set(fd, relay)
  }
}
