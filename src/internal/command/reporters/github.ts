import * as Effect from "effect/Effect"
import { type Handlers, isWithin, make, type Reporter, type RunningCommand } from "../events/reporter.js"
import { paint } from "../format/color.js"
import { formatSummary, formatTitle } from "../format/format.js"
import { colorOf, markOf, remarkOf, statusOf } from "../format/status.js"
import type { CmdResult } from "../result/result.js"
import { Annotations } from "./githubAnnotations.js"
import { CommandLines } from "./githubLines.js"
import { GithubLog, oneLine, onMaskRequest, type Section } from "./githubLog.js"
import { appendSummary } from "./githubSummary.js"
import { TopLevel } from "./reportFile.js"
import { WholeLines } from "./wholeLines.js"

/** A group that has held back this many bytes is written without waiting for its turn. */
const MOST_HELD = 4 * 1024 * 1024

/** A top-level step and all its nested steps, except services. */
interface Group extends Section {
  readonly root: RunningCommand
  readonly running: Set<RunningCommand>
  readonly held: Array<Uint8Array>
  heldBytes: number
  /** The status and annotations, which follow the fold. */
  after: string
}

const statusLine = (command: RunningCommand, result: CmdResult, mark = ""): string => {
  const status = paint(`${mark}${oneLine(result.name)}: ${statusOf(result)}`, colorOf(result), command.color)
  const remark = oneLine(remarkOf(result))
  return `${status}${remark && `  ${paint(remark, "gray", command.color)}`}\n`
}

const labelled = ({ name }: RunningCommand, lines: Uint8Array): Uint8Array =>
  new WholeLines(`[${oneLine(name)}] `).push(lines)

const handlers = (log: GithubLog, top: TopLevel | undefined): Handlers & { readonly close: () => void } => {
  const groups = new Map<RunningCommand, Group>()
  const outputs = new Map<RunningCommand, CommandLines>()
  const annotations = new Annotations()

  const release = (group: Group): void => {
    if (group.held.length > 0) log.write(group, Buffer.concat(group.held.splice(0)))
    group.heldBytes = 0
  }

  const finish = (group: Group): void => {
    release(group)
    log.command(group.after)
  }

  /** A service has no group, because a group that never ends would block the others or never get its turn. */
  const write = (command: RunningCommand, lines: Uint8Array, isUrgent = false): void => {
    const group = groups.get(command)
    if (!group) {
      log.interject(lines)
      return
    }
    group.held.push(lines)
    group.heldBytes += lines.length
    if (isUrgent || log.isFreeFor(group) || group.heldBytes > MOST_HELD) release(group)
  }

  /** A label hides a line from problem matchers, so lines get one only if they could be mistaken for another step's. */
  const writeOutput = (command: RunningCommand, lines: Uint8Array, isQuiet: boolean): void => {
    const group = groups.get(command)
    const overlaps = !group || [...group.running].some((other) => !isWithin(command, other))
    write(command, overlaps ? labelled(command, lines) : lines, isQuiet)
  }

  const remark = (command: RunningCommand, text: string): void => {
    if (command.verbose) write(command, Buffer.from(`${oneLine(`${command.name}: ${text}`)}\n`))
  }

  const join = (command: RunningCommand): void => {
    const title = command.verbose ? command.name : undefined
    const outer = command.parent && groups.get(command.parent)
    const group: Group = outer ?? { title, root: command, running: new Set(), held: [], heldBytes: 0, after: "" }
    groups.set(command, group)
    group.running.add(command)
    if (command.verbose) write(command, Buffer.from(outer ? formatTitle(command, command) : ""))
  }

  return {
    onStart: (command) => {
      outputs.set(command, new CommandLines((lines, isQuiet) => writeOutput(command, lines, isQuiet)))
      if (command.isService) remark(command, "starting")
      else join(command)
    },
    onOutput: (command, stream, bytes) => outputs.get(command)?.push(stream, bytes),
    // A step that is not a service may change its note often, so only its last note is shown.
    onNote: (command, note) => command.isService && note !== "" && remark(command, note),
    onRetry: (command, attempt) => {
      outputs.get(command)?.flush()
      remark(command, `attempt ${attempt}`)
    },
    onEnd: (command, result) => {
      top?.add(command, result)
      outputs.get(command)?.flush()
      outputs.delete(command)
      const group = groups.get(command)
      if (command.verbose && command === group?.root) {
        // The mark keeps the name from the start of the line, where it could be a workflow command.
        group.after = statusLine(command, result, `${markOf(result)} `) + group.after
      } else if (command.verbose) write(command, Buffer.from(statusLine(command, result)))
      const settled = annotations.add(command, result)
      if (!group) return void (settled && log.command(settled))
      groups.delete(command)
      group.running.delete(command)
      group.after += settled
      if (group.running.size > 0) return
      finish(group)
      const [next] = groups.values()
      if (next) release(next)
    },
    onSummary: (results, options) => {
      if (results.length === 0) return
      log.write({ title: undefined }, Buffer.from(formatSummary(results, options)))
      log.close()
    },
    close: () => {
      for (const lines of outputs.values()) lines.flush()
      for (const group of new Set(groups.values())) finish(group)
      log.command(annotations.rest())
    }
  }
}

/**
 * The reporter for GitHub Actions, to use in place of `plain`. It writes a folded group for each top-level step, an
 * annotation for each `Error` and `Warning`, and a table in the job summary. GitHub never interprets a step's name or
 * output as a workflow command or as markup.
 */
export const github: Reporter = make(
  Effect.gen(function* () {
    const log = new GithubLog()
    yield* onMaskRequest((value) => log.mask(value))
    const summary = process.env.GITHUB_STEP_SUMMARY
    const top = summary ? new TopLevel() : undefined
    const { close, ...rest } = handlers(log, top)
    yield* Effect.addFinalizer(() => {
      close()
      return summary && top ? appendSummary(summary, top.results) : Effect.void
    })
    return rest
  })
)
