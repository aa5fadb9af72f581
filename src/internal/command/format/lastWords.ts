import { stripAnsi } from "../../text/ansi.js"
import { errorsOf } from "../result/explain.js"
import type { CmdResult } from "../result/result.js"

const MOST_LINES = 10
const MOST_CHARACTERS = 1500

/** The last lines of an output. It cuts between lines or words, because a CI runner cannot mask a part of a secret. */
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

/** The last lines of both outputs. Secrets are masked in the outputs, but may not be in the error's own message. */
export const lastWords = ({ stdout, stderr }: CmdResult): string =>
  [ending(stdout), ending(stderr)].filter((text) => text !== "").join("\n")

/** Whether a step failed only because a child step did. The child's failure has already been reported. */
export const onlyPassesOn = ({ cause, children }: CmdResult): boolean =>
  children.some((child) => {
    if (child.status !== "Error") return false
    if (cause === undefined) return !child.interrupted && !child.superseded
    return child.cause !== undefined && errorsOf(child.cause)[0] === errorsOf(cause)[0]
  })

/** How a step ended, in a few words. */
export const outcome = (result: CmdResult): string => {
  if (result.interrupted) return "Interrupted"
  return result.code === 0 ? result.status : `${result.status} (code ${result.code})`
}
