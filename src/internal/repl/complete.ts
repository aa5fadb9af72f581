import type { CompleterResult } from "node:readline"
import { runInThisContext } from "node:vm"

export interface Names {
  readonly commands: () => Promise<ReadonlyArray<string>>
  readonly declared: () => Promise<ReadonlyArray<string>>
}

const NAME = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u
/** Names and dots only, so that completing never calls anything. */
const CHAIN = /(?<![\p{ID_Continue}$]|(?<!\.\.)\.)((?:[\p{ID_Start}$_][\p{ID_Continue}$]*\.)*)([\p{ID_Continue}$]*)$/u
const QUOTED_COMMAND = /(?<![\w$.])sh[([]["']([^"']*)$/

const propertiesOf = (value: unknown): Array<string> =>
  value === null || value === undefined || value === Object.prototype
    ? []
    : [...Object.getOwnPropertyNames(value), ...propertiesOf(Object.getPrototypeOf(value))]

const candidates = async (owner: string, names: Names): Promise<ReadonlyArray<string>> => {
  if (owner === "") return [...propertiesOf(globalThis), ...(await names.declared())]
  if (owner === "sh.") return names.commands()
  try {
    return propertiesOf(runInThisContext(owner.slice(0, -1)))
  } catch {
    return []
  }
}

const matching = (all: ReadonlyArray<string>, start: string): Array<string> =>
  [...new Set(all)].filter((name) => name.startsWith(start)).sort()

/** What Tab offers at the end of `line`. */
export const complete = async (line: string, names: Names): Promise<CompleterResult> => {
  const quoted = QUOTED_COMMAND.exec(line)?.[1]
  if (quoted !== undefined) return [matching(await names.commands(), quoted), quoted]
  const [chain, owner = "", start = ""] = CHAIN.exec(line) ?? []
  if (!chain) return [[], ""]
  const found = matching(await candidates(owner, names), start).filter((name) => NAME.test(name))
  return [found.map((name) => owner + name), chain]
}
