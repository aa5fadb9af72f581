import { printableName } from "../../text/printable.js"
import type { CmdResult, Color } from "../result/result.js"

/** Whether a result is an `Error` through no lasting fault of its own. */
export const isBlameless = ({ interrupted, superseded }: CmdResult): boolean => interrupted || superseded

/** The word after a command's name. */
export const statusOf = ({ status, interrupted, superseded }: CmdResult): string =>
  interrupted ? "interrupted" : superseded ? "retried" : status

export const colorOf = (result: CmdResult): Color => (isBlameless(result) ? "gray" : result.color)

/** Its note and its number of attempts, where it has them. */
export const remarkOf = ({ note, attempts }: CmdResult): string =>
  [note && printableName(note), attempts > 1 && `${attempts} attempts`].filter(Boolean).join(", ")
