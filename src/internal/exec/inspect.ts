import { mergeSettings, type Plan } from "../plan/plan.js"
import { firstWords, resolve } from "../plan/resolve/resolve.js"
import { showPlan } from "../plan/show.js"
import { Secrets } from "../text/secrets/secrets.js"
import { type Exec, fromPlan, planOf } from "./exec.js"

/** Returns the command as a line that can be pasted into `sh`, with secrets masked. Nothing runs. */
export const show = (self: Exec<unknown, unknown>): string => showPlan(planOf(self))

/** Returns the name and arguments of the command's first program, with secrets masked. Nothing runs. */
export const argv = (self: Exec<unknown, unknown>): Array<string> => {
  const { root, secrets } = resolve(planOf(self))
  const { mask } = new Secrets(secrets)
  return firstWords(root).map((word) => mask(word))
}

const stagesOf = (plan: Plan): Array<Plan> =>
  "plans" in plan.body
    ? plan.body.plans.flatMap((stage) => stagesOf({ ...stage, settings: mergeSettings(plan.settings, stage.settings) }))
    : [plan]

/** Splits a pipeline or a sequence into its programs and in-process stages, each with the options that it inherits. */
export const stages = <E, R>(self: Exec<E, R>): Array<Exec<E, R>> => stagesOf(planOf(self)).map(fromPlan<E, R>)
