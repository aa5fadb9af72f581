import { dual } from "effect/Function"
import { type Plan, type Settings, withProblem, withSettings } from "../../plan/plan.js"
import { type Exec, fromPlan, isExec, planOf } from "../exec.js"

/** An option that has its value, ready for `pipe`. */
export type Modifier = <E, R>(self: Exec<E, R>) => Exec<E, R>

/** An option that takes its command first, or last through `pipe`. */
export interface Option<Args extends ReadonlyArray<unknown>> {
  (...args: Args): Modifier
  <E, R>(self: Exec<E, R>, ...args: Args): Exec<E, R>
}

/** Thrown while a value is checked, and kept for the run to report. */
export class Invalid extends Error {}

export function expect(condition: unknown, problem: string): asserts condition {
  if (!condition) throw new Invalid(problem)
}

export const takesExecFirst = (args: IArguments): boolean => isExec(args[0])

/** Building never throws, whatever it is given. */
export const change = <E, R>(self: Exec<unknown, unknown>, name: string, f: (plan: Plan) => Plan): Exec<E, R> => {
  const plan = planOf(self)
  try {
    return fromPlan(f(plan))
  } catch (error) {
    const problem = error instanceof Invalid ? error.message : `cannot use its argument (${error})`
    return fromPlan(withProblem(plan, `${name} ${problem}`))
  }
}

export const option = <Args extends ReadonlyArray<unknown>>(
  name: string,
  settings: (...args: Args) => Settings
): Option<Args> =>
  dual(takesExecFirst, (self: Exec<unknown, unknown>, ...args: Args) =>
    change(self, `Exec.${name}`, (plan) => withSettings(plan, settings(...args)))
  )

export const toggle =
  (settings: Settings): Modifier =>
  (self) =>
    fromPlan(withSettings(planOf(self), settings))
