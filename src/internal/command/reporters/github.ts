import * as Effect from "effect/Effect"
import { type Handlers, isWithin, make, type Reporter, type RunningCommand } from "../events/reporter.js"
import { paint } from "../format/color.js"
import { formatStatus, formatSummary, formatTitle } from "../format/format.js"
import { lastWords, onlyPassesOn, outcome } from "../format/lastWords.js"
import type { StreamName } from "../options.js"
import type { CmdResult } from "../result/result.js"
import { annotation, GithubLog, oneLine, onMaskRequest, type Section } from "./githubLog.js"
import { appendSummary } from "./githubSummary.js"
import { TopLevel } from "./reportFile.js"
import { WholeLines } from "./wholeLines.js"

/** Past this, a group that waits for its turn takes it. */
const MOST_HELD = 4 * 1024 * 1024

const marks = { Ok: "✓", Warning: "!", Skip: "-", Error: "✗" }

/** A top-level command and all within it. */
interface Group extends Section {
  readonly root: RunningCommand
  readonly running: Map<RunningCommand, Record<StreamName, WholeLines>>
  readonly held: Array<Uint8Array>
  heldBytes: number
  /** The status and annotations, which follow the fold. */
  after: string
}

const pathOf = ({ name, parent }: RunningCommand): string => (parent ? `${pathOf(parent)} > ${name}` : name)

/** GitHub shows few annotations, so a command that only passes on its child's failure gets none. */
const annotate = (command: RunningCommand, result: CmdResult): string => {
  const { status } = result
  if (status === "Ok" || status === "Skip" || result.interrupted) return ""
  if (status === "Error" && onlyPassesOn(result)) return ""
  const message = `${oneLine(result.name)}: ${outcome(result)}\n${lastWords(result)}`.trimEnd()
  return annotation(status === "Error" ? "error" : "warning", pathOf(command), message)
}

const handlers = (log: GithubLog, groups: Map<RunningCommand, Group>, top: TopLevel | undefined): Handlers => {
  const write = (group: Group, lines: Uint8Array): void => {
    group.held.push(lines)
    group.heldBytes += lines.length
    if (log.isFreeFor(group) || group.heldBytes > MOST_HELD) release(log, group)
  }

  /** Only lines that could be taken for another command's get a label, which would hide them from problem matchers. */
  const writeOutput = (group: Group, command: RunningCommand, lines: Uint8Array): void => {
    if (lines.length === 0) return
    const overlaps = [...group.running.keys()].some((other) => !isWithin(command, other))
    write(group, overlaps ? new WholeLines(`[${oneLine(command.name)}] `).push(lines) : lines)
  }

  return {
    onStart: (command) => {
      const title = command.verbose ? command.name : undefined
      const outer = command.parent && groups.get(command.parent)
      const group: Group = outer ?? { title, root: command, running: new Map(), held: [], heldBytes: 0, after: "" }
      groups.set(command, group)
      group.running.set(command, { stdout: new WholeLines(""), stderr: new WholeLines("") })
      if (command.verbose) write(group, Buffer.from(outer ? formatTitle(command, command) : ""))
    },
    onOutput: (command, stream, bytes) => {
      const group = groups.get(command)
      const lines = group?.running.get(command)?.[stream]
      if (group && lines) writeOutput(group, command, lines.push(bytes))
    },
    onEnd: (command, result) => {
      top?.add(command, result)
      const group = groups.get(command)
      if (!group) return
      for (const lines of Object.values(group.running.get(command) ?? {})) writeOutput(group, command, lines.flush())
      groups.delete(command)
      group.running.delete(command)
      if (command.verbose && command === group.root) {
        // The mark keeps the name from the start of the line, where it could be a workflow command.
        const status = `${marks[result.status]} ${oneLine(result.name)}: ${result.status}`
        group.after = `${paint(status, result.color, command.color)}\n${group.after}`
      } else if (command.verbose) write(group, Buffer.from(formatStatus(result, command)))
      group.after += annotate(command, result)
      if (group.running.size > 0) return
      finish(log, group)
      const [next] = groups.values()
      if (next) release(log, next)
    },
    onSummary: (results, options) => {
      if (results.length === 0) return
      log.write({ title: undefined }, Buffer.from(formatSummary(results, options)))
      log.close()
    }
  }
}

const release = (log: GithubLog, group: Group): void => {
  if (group.held.length > 0) log.write(group, Buffer.concat(group.held.splice(0)))
  group.heldBytes = 0
}

const finish = (log: GithubLog, group: Group): void => {
  release(log, group)
  log.command(group.after)
}

/**
 * For GitHub Actions, in place of `plain`: a folded group for each top-level command, an annotation for each `Error`
 * and `Warning`, and a table in the step's summary. No name or output is taken as a workflow command or as markup.
 */
export const github: Reporter = make(
  Effect.gen(function* () {
    const log = new GithubLog()
    yield* onMaskRequest((value) => log.mask(value))
    const groups = new Map<RunningCommand, Group>()
    const summary = process.env.GITHUB_STEP_SUMMARY
    const top = summary ? new TopLevel() : undefined
    yield* Effect.addFinalizer(() => {
      for (const group of new Set(groups.values())) finish(log, group)
      return summary && top ? appendSummary(summary, top.results) : Effect.void
    })
    return handlers(log, groups, top)
  })
)
