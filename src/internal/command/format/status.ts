import { printableName } from "../../text/printable.js"
import type { CmdResult, Color, Status } from "../result/result.js"

/** Whether a result is an `Error` only because the step was interrupted, or has since been retried. */
export const isBlameless = ({ interrupted, superseded }: CmdResult): boolean => interrupted || superseded

/** The word after a step's name. */
export const statusOf = ({ status, interrupted, superseded }: CmdResult): string =>
  interrupted ? "interrupted" : superseded ? "retried" : status

export const marks: Record<Status, string> = { Ok: "✓", Warning: "!", Skip: "-", Error: "✗" }

export const markOf = ({ status, interrupted }: CmdResult): string => marks[interrupted ? "Skip" : status]

export const colorOf = (result: CmdResult): Color => (isBlameless(result) ? "gray" : result.color)

/** A result's note and its number of attempts, if it has them. */
export const remarkOf = ({ note, attempts }: CmdResult): string =>
  [note && printableName(note), attempts > 1 && `${attempts} attempts`].filter(Boolean).join(", ")
