import type { RunningCommand } from "../events/reporter.js"
import { lastWords, onlyPassesOn, outcome } from "../format/lastWords.js"
import { remarkOf } from "../format/status.js"
import { masked } from "../result/masked.js"
import type { CmdResult } from "../result/result.js"
import { annotation, oneLine } from "./githubLog.js"

/** The command and those around it, the outermost first. */
const lineage = (command: RunningCommand): Array<RunningCommand> =>
  command.parent ? [...lineage(command.parent), command] : [command]

const annotate = (command: RunningCommand, result: CmdResult): string => {
  const path = command.mask(lineage(command).reduce((path, { name }) => (path ? `${path} > ${name}` : name), ""))
  const ending = [outcome(result), remarkOf(result)].filter(Boolean).join(", ")
  const message = `${oneLine(result.name)}: ${ending}\n${lastWords(result)}`.trimEnd()
  return annotation(result.status === "Error" ? "error" : "warning", path, message)
}

/** An annotation cannot be taken back, so each waits for as long as a later attempt could make its command good. */
export class Annotations {
  readonly #results = new WeakMap<RunningCommand, CmdResult>()
  /** By top-level command. */
  readonly #waiting = new Map<RunningCommand, Array<RunningCommand>>()

  /** Gives the annotations that this end has settled. */
  add(command: RunningCommand, result: CmdResult): string {
    const { status, interrupted } = result
    const [root = command] = lineage(command)
    this.#results.set(command, result)
    // GitHub shows few annotations, so a command that only passes on its child's failure gets none.
    if (status === "Warning" || (status === "Error" && !interrupted && !onlyPassesOn(result))) {
      const waiting = this.#waiting.get(root) ?? []
      waiting.push(command)
      this.#waiting.set(root, waiting)
    }
    return (this.#results.get(root)?.status ?? "Error") === "Error" ? "" : this.#take(root)
  }

  /** Gives all that still wait. */
  rest(): string {
    return [...this.#waiting.keys()].map((root) => this.#take(root)).join("")
  }

  #take(root: RunningCommand): string {
    const commands = this.#waiting.get(root) ?? []
    this.#waiting.delete(root)
    const lines = commands.map((command) => {
      const result = this.#results.get(command)
      const wasRetried = lineage(command).some((each) => this.#results.get(each)?.superseded)
      return result && !wasRetried ? annotate(command, masked(result)) : ""
    })
    return lines.join("")
  }
}
