import { descriptorName, type Place, type Redirection } from "../redirect.js"
import type { Resolved } from "../resolve/resolve.js"
import { pipedFdOf } from "../resolve/substitutions.js"
import {
  devNull,
  drainTo,
  enlist,
  feedFrom,
  handle,
  keepUsedPumps,
  type Standard,
  type StepTable,
  type Table,
  throughTerminal
} from "./descriptorTable.js"
import { type Channel, isChannel, type Outlet, Pipe, Step } from "./step.js"

export interface WireOptions {
  /** What file descriptors 0 to 2 are connected to unless they are redirected. */
  readonly standard: "capture" | "inherit" | "null"
  /** Whether the run is inside a step, so that `Redirect.inherit` means the step's output. */
  readonly enclosed: boolean
  /** The captures that are also copied to the step's output. */
  readonly shown: ReadonlyArray<Standard>
  readonly lifetime: "awaited" | "started" | "detached"
}

export interface Wiring {
  readonly root: Step
  readonly problem: string | undefined
}

/** Works out every descriptor table as a shell would, without opening anything. */
export const wire = (root: Resolved, options: WireOptions): Wiring => {
  let problem: string | undefined
  const standard: ReadonlyArray<Channel | Standard> =
    options.standard === "capture"
      ? [devNull("read"), "stdout", "stderr"]
      : options.standard === "null"
        ? [devNull("read"), devNull("write"), devNull("write")]
        : [handle(0, "read"), handle(1, "write"), handle(2, "write")]

  const captureOutlets = ({ step }: StepTable, name: string, isShown: boolean): Array<Outlet> => {
    const capture: Outlet = { _tag: "Capture", name }
    const isStandard = name === "stdout" || name === "stderr"
    return isStandard && (isShown || step.node.settings.echo) ? [capture, { _tag: "Show", stream: name }] : [capture]
  }

  const channelAt = (site: StepTable, fd: number): Channel | undefined => {
    const entry = site.table.get(fd)
    if (typeof entry !== "string") return entry
    const channel = drainTo(site, captureOutlets(site, entry, options.enclosed && options.shown.includes(entry)))
    site.table.set(fd, channel)
    return channel
  }

  const outletsOf = (site: StepTable, redirection: Redirection, place: Place): ReadonlyArray<Outlet> => {
    const { fd, mode } = redirection
    switch (place._tag) {
      case "Null":
        return [devNull(mode)]
      case "Handle":
        return [handle(place.handle.fd, mode)]
      case "Opened":
        return [{ ...place, mode, users: [] }]
      case "Inherit":
        if (mode === "read") return [handle(0, mode)]
        if (!options.enclosed) return [handle(fd === 2 ? 2 : 1, mode)]
        return [{ _tag: "Show", stream: fd === 2 ? "stderr" : "stdout" }]
      case "File": {
        const file = { ...place, mode, users: [] }
        site.step.files.push(file)
        return [file]
      }
      case "Fd": {
        const channel = channelAt(site, place.fd)
        if (channel?.mode === mode) return [channel]
        const wanted = mode === "read" ? "reading" : "writing"
        problem ??= `Redirect.fd(${place.fd}) needs descriptor ${place.fd} to be open for ${wanted}; redirect it first`
        return [devNull(mode)]
      }
      case "Sink":
        return [place]
      case "Capture":
        return captureOutlets(site, place.name ?? descriptorName(fd), false)
      case "Tee":
        return place.places.flatMap((each) => outletsOf(site, redirection, each))
      default:
        return [feedFrom(site, place)]
    }
  }

  const redirect = (site: StepTable, redirection: Redirection): void => {
    const outlets = outletsOf(site, redirection, redirection.place)
    const [only = devNull(redirection.mode)] = outlets
    site.table.set(redirection.fd, outlets.length <= 1 && isChannel(only) ? only : drainTo(site, outlets))
  }

  let terminalInputs = 0
  const defaultToTerminal = (site: StepTable): void => {
    const { table } = site
    // Only a started command has a `Process` that can type into the terminal.
    if (options.lifetime === "started" && table.get(0) === standard[0]) {
      table.set(0, feedFrom(site, { _tag: "Pipe" }))
      if (++terminalInputs > 1)
        problem ??= "a Process types into one terminal; give each other Exec.pty an input with Exec.stdin"
    }
    const [input, output] = [channelAt(site, 0), channelAt(site, 1)]
    if (input?.mode !== "read" || output?.mode !== "write")
      problem ??= "Exec.pty needs stdin to be an input, and stdout an output"
    else if (table.get(2) === standard[2]) table.set(2, output)
  }

  const fillDescriptors = (site: StepTable): void => {
    const { step, watchers } = site
    const relays = new Map<Channel, Channel>()
    for (const fd of site.table.keys()) {
      const channel = channelAt(site, fd)
      if (!channel) continue
      const pipe = channel._tag === "Pipe" ? channel.pipe : undefined
      step.mayBeCutOff ||= channel.mode === "write" && pipe?.kind === "link"
      // An idle timeout has to see output that would otherwise bypass the script.
      const isUnseen = channel.mode === "write" && (pipe?.watchers.length ?? 0) < watchers.length
      if (isUnseen && !relays.has(channel)) relays.set(channel, drainTo(site, [channel]))
      step.descriptors.set(fd, relays.get(channel) ?? channel)
    }
    if (step.node.settings.terminal) throughTerminal(site)
    enlist(step)
  }

  const visit = (
    node: Resolved,
    inherited: Table,
    outerWatchers: ReadonlyArray<Step>,
    parent?: Step,
    startsLater = false
  ): Step => {
    const step = new Step(node, parent, startsLater)
    // Nothing watches a detached command, so a region's idle timeout does not apply to it.
    const { idleTimeout } = options.lifetime === "detached" ? node.given : node.own
    const watchers = idleTimeout ? [...outerWatchers, step] : outerWatchers
    const site: StepTable = { step, table: new Map(inherited), watchers }
    const { body } = node

    for (const redirection of node.redirections.slice(0, node.fromRegion)) redirect(site, redirection)
    if (body._tag === "Program" && body.substitutions.length > 0) {
      // As in bash, a substitution does not see its program's own redirects.
      const around = new Map(site.table)
      for (const substitution of body.substitutions) {
        const pipe = new Pipe("link", watchers)
        const { direction } = substitution
        const table = new Map(around).set(pipedFdOf(substitution), direction === "read" ? pipe.write : pipe.read)
        step.children.push(visit(substitution.node, table, watchers, step))
        site.table.set(substitution.fd, pipe[direction])
      }
    }
    for (const redirection of node.redirections.slice(node.fromRegion)) redirect(site, redirection)
    if (node.settings.terminal) defaultToTerminal(site)

    if (!("nodes" in body)) fillDescriptors(site)
    else {
      let previous: Pipe | undefined
      body.nodes.forEach((child, index) => {
        const table = new Map(site.table)
        if (previous) table.set(0, previous.read)
        previous = body._tag === "Pipeline" && index < body.nodes.length - 1 ? new Pipe("link", watchers) : undefined
        if (previous) table.set(1, previous.write)
        step.children.push(visit(child, table, watchers, step, body._tag === "Sequence" && index > 0))
      })
    }
    keepUsedPumps(step)
    return step
  }

  return { root: visit(root, new Map(standard.entries()), []), problem }
}
