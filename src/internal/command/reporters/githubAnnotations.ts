import type { RunningCommand } from "../events/reporter.js"
import { lastWords, onlyPassesOn, outcome } from "../format/lastWords.js"
import { remarkOf } from "../format/status.js"
import { masked } from "../result/masked.js"
import type { CmdResult } from "../result/result.js"
import { annotation, oneLine } from "./githubLog.js"

/** The step and its ancestors, the outermost first. */
const lineage = (command: RunningCommand): Array<RunningCommand> =>
  command.parent ? [...lineage(command.parent), command] : [command]

const annotate = (command: RunningCommand, result: CmdResult): string => {
  const path = command.mask(lineage(command).reduce((path, { name }) => (path ? `${path} > ${name}` : name), ""))
  const ending = [outcome(result), remarkOf(result)].filter(Boolean).join(", ")
  const message = `${oneLine(result.name)}: ${ending}\n${lastWords(result)}`.trimEnd()
  return annotation(result.status === "Error" ? "error" : "warning", path, message)
}

/** An annotation cannot be withdrawn, so each is held back for as long as a retry of its step could still succeed. */
export class Annotations {
  readonly #results = new WeakMap<RunningCommand, CmdResult>()
  /** By top-level step. */
  readonly #waiting = new Map<RunningCommand, Array<RunningCommand>>()

  /** Records the end of a step, and returns the annotations that are now final. */
  add(command: RunningCommand, result: CmdResult): string {
    const { status, interrupted } = result
    const [root = command] = lineage(command)
    this.#results.set(command, result)
    // GitHub shows few annotations, so a step that only passes on its child's failure gets none.
    if (status === "Warning" || (status === "Error" && !interrupted && !onlyPassesOn(result))) {
      const waiting = this.#waiting.get(root) ?? []
      waiting.push(command)
      this.#waiting.set(root, waiting)
    }
    return (this.#results.get(root)?.status ?? "Error") === "Error" ? "" : this.#take(root)
  }

  /** Returns all annotations that are still held back. */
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
