/** What a terminal holds after this output, scrollback included. Each code unit counts as one column. */
export const screenAfter = (output: string, columns: number): { text: string; cursorShown: boolean } => {
  const lines = [""]
  let row = 0
  let column = 0
  let saved = { row, column }
  let cursorShown = true
  // biome-ignore lint/suspicious/noControlCharactersInRegex: it reads escape sequences
  for (const [token, parameter, action] of output.matchAll(/\x1b\[([?\d;]*)([a-zA-Z])|\x1b[78D]|[^\x1b]/g)) {
    if (token >= " " && column === columns) [row, column] = [row + 1, 0]
    const line = lines[row] ?? ""
    const count = Number(parameter || 1)
    if (parameter === "?25") cursorShown = action === "h"
    else if (token === "\x1b7") saved = { row, column }
    else if (token === "\x1b8") ({ row, column } = saved)
    else if (action === "A") row = Math.max(0, row - count)
    else if (action === "B" || token === "\x1bD") row += action ? count : 1
    else if (action === "D") column = Math.max(0, column - count)
    else if (action === "K") lines[row] = parameter === "2" ? "" : line.slice(0, column)
    else if (action === "J") lines.splice(Math.min(row, lines.length), Infinity, line.slice(0, column))
    else if (action === "L") lines.splice(row, 0, "")
    else if (action === "G" || token === "\r") column = action ? count - 1 : 0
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
