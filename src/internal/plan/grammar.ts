/** What a `case` command expects next. */
export type CaseState = "subject" | "in" | "pattern" | "body"

/** The operators of `[[ … ]]` whose operands are arithmetic. */
export const comparison = /^-(?:eq|ne|lt|le|gt|ge)$/

/** A word after which a command may still start. */
export const leadsToCommand = /^(?:[!{]|if|then|elif|else|while|until|do|time)$|^\w+(?:\[.*\])?\+?=/s

/** `name[…]=`, with a value in the index. */
export const indexedAssignment = /^\w*\[[^\]]*\0.*\]\+?=/s

/** Moves the innermost `case` past one word, and tells whether the word was part of its syntax. */
export const advanceCase = (cases: Array<CaseState>, word: string, isCommand: boolean): boolean => {
  const state = cases.at(-1)
  if (state === "subject" || state === "in") cases[cases.length - 1] = state === "subject" ? "in" : "pattern"
  else if (word === "esac" && isCommand) cases.pop()
  else if (word === "case" && isCommand && state !== "pattern") cases.push("subject")
  return state === "in"
}
