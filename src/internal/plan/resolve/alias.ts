import { messageOf } from "../../text/realms.js"
import { fromBody, mergeSettings, type Plan, withProblem, withSettings } from "../plan.js"
import type { FlagStyle } from "../words/flags.js"
import type { Part } from "../words/parts.js"
import { nameOf } from "./region.js"
import { resolveWords } from "./resolveWords.js"

/** What a name stands for. A function may throw. */
export type Alias = Plan | ((args: ReadonlyArray<string>) => Plan)

export type Aliases = ReadonlyMap<string, Alias>

/** As in a shell, the arguments of an alias for a pipeline go to its last stage. */
const append = (plan: Plan, args: ReadonlyArray<Part>): Plan => {
  const { body } = plan
  if (args.length === 0) return plan
  if (body._tag === "Task")
    return withProblem(plan, "an alias for an in-process stage takes no arguments; alias a function")
  if (body._tag === "Program") return { ...plan, body: { ...body, parts: [...body.parts, ...args] } }
  const plans = body.plans.map((each, index) => (index === body.plans.length - 1 ? append(each, args) : each))
  return { ...plan, body: { ...body, plans } }
}

const call = (
  alias: (args: ReadonlyArray<string>) => Plan,
  args: ReadonlyArray<Part>,
  used: Plan,
  style: FlagStyle | undefined
): Plan => {
  let refusal: string | undefined
  const substitute = (): string => {
    refusal = "an alias that is a function takes no Exec.readFrom or Exec.writeTo"
    return ""
  }
  const { words, secrets, problem = refusal } = resolveWords(args, { style, substitute })
  const failed = (why: string): Plan => withProblem(fromBody(used.body), why)
  try {
    return withSettings(problem === undefined ? alias(words) : failed(problem), { secrets })
  } catch (error) {
    return failed(`its alias threw: ${messageOf(error)}`)
  }
}

/**
 * Expands a program's alias. Also returns the remaining aliases, since an alias does not apply within itself. An alias
 * that is a function gets its flags in the style that `styleOf` returns for the program.
 */
export const expand = (
  plan: Plan,
  aliases: Aliases,
  styleOf: (plan: Plan) => FlagStyle | undefined
): readonly [Plan, Aliases] => {
  const name = aliases.size > 0 ? nameOf(plan) : undefined
  const alias = name === undefined ? undefined : aliases.get(name)
  if (!alias || plan.body._tag !== "Program") return [plan, aliases]
  const args = plan.body.parts.slice(1)
  const meant = typeof alias === "function" ? call(alias, args, plan, styleOf(plan)) : append(alias, args)
  const { prefix } = mergeSettings(plan.settings, meant.settings)
  const joined: Plan = {
    ...meant,
    ...plan,
    body: meant.body,
    // Options set where the alias is used override the alias's own, and their prefix goes first.
    settings: { ...mergeSettings(meant.settings, plan.settings), ...(prefix && { prefix }) },
    redirections: [...meant.redirections, ...plan.redirections]
  }
  return expand(joined, new Map([...aliases].filter(([other]) => other !== name)), styleOf)
}
