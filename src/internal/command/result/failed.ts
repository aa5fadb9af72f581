import * as Data from "effect/Data"
import { NodeInspectSymbol } from "effect/Inspectable"
import { printableName } from "../../text/printable.js"
import { censorOf, masked } from "./masked.js"
import type { CmdResult } from "./result.js"
import { toJson } from "./toJson.js"

/** A result's value and errors come from the body, so they may hold secrets. */
const forDisplay = (result: CmdResult): unknown => {
  const { value, error, cause, children } = result
  const own = toJson({ value, error, cause }, censorOf(result)) as object
  return { ...result, ...own, children: children.map(forDisplay) }
}

/** One or more steps ended with status `Error`, or `Command.abort` was called. */
export class CommandFailed extends Data.TaggedError("CommandFailed")<{
  readonly message: string
  /** The first result's code, or 1 if that is 0. After `Command.abort`, it is the code that was passed. */
  readonly code: number
  /** The results with status `Error`. There are none after `Command.abort`. */
  readonly results: ReadonlyArray<CmdResult>
}> {
  /** The form that a logger prints, with secrets masked. */
  override toJSON(): unknown {
    return { ...this, message: this.message, results: this.results.map(masked).map(forDisplay) }
  }

  override [NodeInspectSymbol](): unknown {
    return this.toJSON()
  }
}

const MOST_NAMED = 10

export const commandFailed = (results: ReadonlyArray<CmdResult>): CommandFailed => {
  const names = results
    .slice(0, MOST_NAMED)
    .map((result) => `${printableName(censorOf(result)(result.name))} (code ${result.code})`)
  if (results.length > MOST_NAMED) names.push(`and ${results.length - MOST_NAMED} more`)
  const count = results.length === 1 ? "1 step" : `${results.length} steps`
  return new CommandFailed({ message: `${count} failed: ${names.join(", ")}`, code: results[0]?.code || 1, results })
}
