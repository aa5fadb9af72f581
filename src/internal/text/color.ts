/** Whether to write colours to stdout. As in Node itself, `FORCE_COLOR` overrides `NO_COLOR`. */
export const usesColor = (option?: boolean | "auto", isTerminal: boolean = process.stdout.isTTY === true): boolean => {
  if (typeof option === "boolean") return option
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env
  if (FORCE_COLOR !== undefined) return ["", "1", "2", "3", "true"].includes(FORCE_COLOR)
  return !NO_COLOR && TERM !== "dumb" && isTerminal
}
