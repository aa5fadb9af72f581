import { dual } from "effect/Function"
import { fromBody, type Plan, withProblem } from "../plan/plan.js"
import { adviceFor, type Exec, fromPlan, isExec, planOf, refused } from "./exec.js"

/** Joins two commands, taking the first one first or through `pipe`. */
export interface Combinator {
  <E2, R2>(next: Exec<E2, R2>): <E, R>(self: Exec<E, R>) => Exec<E | E2, R | R2>
  <E, R, E2, R2>(self: Exec<E, R>, next: Exec<E2, R2>): Exec<E | E2, R | R2>
}

type AnyExec = Exec<unknown, unknown>

/** The error that an `Exec` has besides `ExecError`. */
export type ErrorOf<T> = T extends Exec<infer E, unknown> ? E : never

/** What an `Exec` needs besides a `Spawner`. */
export type ContextOf<T> = T extends Exec<unknown, infer R> ? R : never

const isBare = ({ settings, redirections, problem }: Plan): boolean =>
  Object.keys(settings).length === 0 && redirections.length === 0 && problem === undefined

const problemWith = (execs: ReadonlyArray<unknown>): string | undefined => {
  if (execs.length === 0) return "a pipeline needs at least one command"
  if (execs.every(isExec)) return undefined
  const other = execs.find((exec) => !isExec(exec))
  return `only commands can be joined; ${Array.isArray(other) ? "spread the array: ...stages" : adviceFor(other)}`
}

const join = <E, R>(_tag: "Pipeline" | "Sequence", execs: ReadonlyArray<unknown>): Exec<E, R> => {
  // Flat, so that joining a thousand commands one by one nests no deeper than joining two.
  const partsOf = (plan: Plan) => (plan.body._tag === _tag && isBare(plan) ? plan.body.plans : [plan])
  const plan = fromBody({ _tag, plans: execs.filter(isExec).map(planOf).flatMap(partsOf) })
  const problem = problemWith(execs)
  return fromPlan(problem === undefined ? plan : withProblem(plan, problem))
}

/** `dual(2, …)` would drop a third command, and say nothing. */
const combinator = (_tag: "Pipeline" | "Sequence", tooMany: string): Combinator =>
  dual(
    (given) => given.length > 1,
    (...execs: ReadonlyArray<unknown>) => (execs.length > 2 ? fromPlan(refused(tooMany)) : join(_tag, execs))
  )

/** `a | b`, through a pipe of the operating system. It fails as under `pipefail`. */
export const pipeTo: Combinator = combinator("Pipeline", "Exec.pipeTo joins two commands; for more, use Exec.pipeline")

/** `a | b | c`. */
export const pipeline = <const Stages extends ReadonlyArray<AnyExec>>(
  ...stages: Stages
): Exec<ErrorOf<Stages[number]>, ContextOf<Stages[number]>> => join("Pipeline", stages)

/** `{ a && b; }`: one after the other, on one input and one output. */
export const concat: Combinator = combinator("Sequence", "Exec.concat joins two commands; for more, apply it again")
