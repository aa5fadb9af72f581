import { dual } from "effect/Function"
import { type Plan, type Settings, withProblem, withSettings } from "../../plan/plan.js"
import { type Exec, fromPlan, isExec, planOf } from "../exec.js"

/** An option that has been given its arguments, and can be passed to `pipe`. */
export type Modifier = <E, R>(self: Exec<E, R>) => Exec<E, R>

/** An option. Pass the command as the first argument, or leave it out and use the result in `pipe`. */
export interface Option<Args extends ReadonlyArray<unknown>> {
  (...args: Args): Modifier
  <E, R>(self: Exec<E, R>, ...args: Args): Exec<E, R>
}

/** Thrown when a value fails a check. `change` stores the message in the plan, and the run reports it. */
export class Invalid extends Error {}

export function expect(condition: unknown, problem: string): asserts condition {
  if (!condition) throw new Invalid(problem)
}

export const takesExecFirst = (args: IArguments): boolean => isExec(args[0])

/** Applies `f` to a command's plan. If `f` throws, the plan gets a problem, because building a command never throws. */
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
