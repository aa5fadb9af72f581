import { couldCompile, isIncomplete } from "./syntax.js"

export interface Statement {
  readonly code: string
  /** Where it starts, counted from 1. */
  readonly line: number
}

const isBlank = (line: string): boolean => /^\s*(\/\/.*)?$/.test(line)

/**
 * Splits a file into entries. A line that cannot start an entry, such as `.pipe(…)` or `else`, continues the previous
 * one.
 */
export const statementsOf = (text: string): ReadonlyArray<Statement> => {
  const statements: Array<{ code: string; line: number }> = []
  for (const [index, line] of text
    .replace(/^\uFEFF?(#!.*)?/, "")
    .split(/\r?\n/)
    .entries()) {
    const last = statements.at(-1)
    if (last && (isIncomplete(last.code) || (!couldCompile(line) && couldCompile(`${last.code}\n${line}`))))
      last.code += `\n${line}`
    else if (!isBlank(line)) statements.push({ code: line, line: index + 1 })
  }
  return statements
}
