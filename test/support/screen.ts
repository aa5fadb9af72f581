/** What a terminal holds after this output, scrollback included. Each code unit counts as one column. */
export const screenAfter = (output: string, columns: number): { text: string; cursorShown: boolean } => {
  const lines = [""]
  let row = 0
  let column = 0
  let cursorShown = true
  // biome-ignore lint/suspicious/noControlCharactersInRegex: it reads escape sequences
  for (const [token, parameter, action] of output.matchAll(/\x1b\[([?\d;]*)([a-zA-Z])|[^\x1b]/g)) {
    if (!action && token >= " " && column === columns) [row, column] = [row + 1, 0]
    const line = lines[row] ?? ""
    if (parameter === "?25") cursorShown = action === "h"
    else if (action === "A") row = Math.max(0, row - Number(parameter || 1))
    else if (action === "B") row += Number(parameter || 1)
    else if (action === "K") lines[row] = parameter === "2" ? "" : line.slice(0, column)
    else if (action === "G" || token === "\r") column = 0
    else if (token === "\n") row++
    else if (!action) lines[row] = line.slice(0, column).padEnd(column) + token + line.slice(++column)
  }
  return {
    text: `${Array.from(lines, (line = "") => line.trimEnd())
      .join("\n")
      .trimEnd()}\n`,
    cursorShown
  }
}
