import { stripAnsi } from "../../text/ansi.js"
import { errorsOf } from "../result/explain.js"
import type { CmdResult } from "../result/result.js"

const MOST_LINES = 10
const MOST_CHARACTERS = 1500

/** A CI runner masks its own secrets only where they are whole, so the cut falls between lines, or else words. */
const ending = (output: string): string => {
  const text = stripAnsi(output.slice(-16 * MOST_CHARACTERS)).trimEnd()
  const lines = text.slice(-MOST_CHARACTERS).split(/\r?\n/)
  const isCut = text.length > MOST_CHARACTERS || output.length > 16 * MOST_CHARACTERS
  if (isCut && lines.length === 1) return `…${lines[0]?.replace(/^\S*/, "")}`
  return lines
    .slice(isCut ? 1 : 0)
    .slice(-MOST_LINES)
    .join("\n")
}

/** The end of each output. They are masked, which an error's own message need not be. */
export const lastWords = ({ stdout, stderr }: CmdResult): string =>
  [ending(stdout), ending(stderr)].filter((text) => text !== "").join("\n")

/** Whether a failure is only that of one of its children, which has been reported where it happened. */
export const onlyPassesOn = ({ cause, children }: CmdResult): boolean =>
  children.some((child) => {
    if (child.status !== "Error") return false
    if (cause === undefined) return !child.interrupted && !child.superseded
    return child.cause !== undefined && errorsOf(child.cause)[0] === errorsOf(cause)[0]
  })

/** How a command ended, in a few words. */
export const outcome = (result: CmdResult): string => {
  if (result.interrupted) return "Interrupted"
  return result.code === 0 ? result.status : `${result.status} (code ${result.code})`
}
