import { inspect } from "node:util"
import type { Color } from "../result/result.js"

export const paint = (text: string, color: Color | `${Color}Bright`, enabled: boolean | undefined): string => {
  const codes = enabled ? inspect.colors[color] : undefined
  return codes ? `\x1b[${codes[0]}m${text}\x1b[${codes[1]}m` : text
}
