import type { CmdResult } from "../result/result.js"
import { representable } from "./markup.js"

/** A step as a test. */
export interface Case {
  /** The step's path, which is unique in the file. */
  readonly name: string
  readonly result: CmdResult
  /** The step's earlier, failed results. */
  readonly earlier: ReadonlyArray<CmdResult>
  readonly children: ReadonlyArray<Case>
}

const LONGEST_NAME = 250

/** GitLab ignores a test whose name it has seen before, so a repeated one gets a number. */
const namer = (): ((wanted: string) => string) => {
  const counts = new Map<string, number>()
  return (wanted) => {
    let name = wanted
    let count = counts.get(wanted) ?? 1
    while (counts.has(name)) name = `${wanted} (${++count})`
    counts.set(name, 1).set(wanted, count)
    return name
  }
}

/**
 * Attaches each superseded result to the next sibling that has the same name and is not superseded, if there is one.
 */
const withEarlier = (siblings: ReadonlyArray<CmdResult>): Array<Pick<Case, "result" | "earlier">> => {
  const later = new Map<string, Array<CmdResult>>()
  const tries: Array<Pick<Case, "result" | "earlier">> = []
  for (const result of [...siblings].reverse()) {
    const heir = result.superseded ? later.get(result.name) : undefined
    const earlier: Array<CmdResult> = []
    if (heir) heir.unshift(result)
    else tries.push({ result, earlier })
    if (!heir) later.set(result.name, earlier)
  }
  return tries.reverse()
}

export const casesOf = (results: ReadonlyArray<CmdResult>): ReadonlyArray<Case> => {
  const unique = namer()
  const among = (siblings: ReadonlyArray<CmdResult>, above: string): Array<Case> =>
    withEarlier(siblings).map(({ result, earlier }) => {
      const name = unique(above + (representable(result.name.slice(0, LONGEST_NAME)) || "(unnamed)"))
      return { name, result, earlier, children: result.superseded ? [] : among(result.children, `${name} > `) }
    })
  return among(results, "")
}
