import { inspect } from "node:util"
import type { Options } from "../options.js"
import type { Color } from "../result/result.js"

/** As in Node itself, `FORCE_COLOR` beats `NO_COLOR`. */
export const usesColor = (option: Options["color"], isTerminal: boolean = process.stdout.isTTY === true): boolean => {
  if (typeof option === "boolean") return option
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env
  if (FORCE_COLOR !== undefined) return ["", "1", "2", "3", "true"].includes(FORCE_COLOR)
  return !NO_COLOR && TERM !== "dumb" && isTerminal
}

export const paint = (text: string, color: Color, enabled: boolean | undefined): string => {
  const codes = enabled ? inspect.colors[color] : undefined
  return codes ? `\x1b[${codes[0]}m${text}\x1b[${codes[1]}m` : text
}
