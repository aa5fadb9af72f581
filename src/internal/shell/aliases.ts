import * as Effect from "effect/Effect"
import { type Exec, isExec, planOf } from "../exec/exec.js"
import { expect } from "../exec/modifiers/modifier.js"
import type { Alias } from "../plan/resolve/alias.js"
import { checked, type InShell } from "./here.js"
import { type Shell, update } from "./service.js"

/**
 * What an alias stands for: a command that the arguments are appended to, or a function from the arguments to a
 * command.
 */
export type Meaning = Exec | ((...args: Array<string>) => Exec)

const toAlias = (name: string, meaning: Meaning): Alias => {
  expect(typeof name === "string" && /^[^/\0]+$/.test(name), "needs a name with no / in it")
  if (isExec(meaning)) return planOf(meaning)
  expect(typeof meaning === "function", "needs an Exec, or a function that gives one")
  return (args) => planOf(meaning(...args))
}

/**
 * Defines an alias. A command whose program is `name` runs `meaning` instead. An alias is not expanded inside itself.
 */
export const alias = (name: string, meaning: Meaning): InShell<void> =>
  Effect.flatMap(
    checked("alias", () => toAlias(name, meaning)),
    (added) => update((state) => ({ ...state, aliases: new Map(state.aliases).set(name, added) }))
  )

/** Removes an alias, if there is one. */
export const unalias = (name: string): Effect.Effect<void, never, Shell> =>
  update((state) => ({ ...state, aliases: new Map([...state.aliases].filter(([other]) => other !== name)) }))
