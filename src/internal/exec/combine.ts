import { dual } from "effect/Function"
import { fromBody, type Plan, withProblem } from "../plan/plan.js"
import { adviceFor, type Exec, fromPlan, isExec, planOf, refused } from "./exec.js"

/** Joins two commands. Pass both, or pass the second and use the result in `pipe`. */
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

/** `dual(2, …)` would silently drop a third command. */
const combinator = (_tag: "Pipeline" | "Sequence", tooMany: string): Combinator =>
  dual(
    (given) => given.length > 1,
    (...execs: ReadonlyArray<unknown>) => (execs.length > 2 ? fromPlan(refused(tooMany)) : join(_tag, execs))
  )

/**
 * Connects the first command's stdout to the second's stdin with an operating system pipe, like `a | b`. The pipeline
 * fails if any stage fails, as under `pipefail`.
 *
 * @example
 * ```ts
 * import { $, Exec } from "effect-cmd"
 *
 * const fileCount = $`git ls-files`.pipe(Exec.pipeTo($`wc -l`), Exec.text)
 * ```
 */
export const pipeTo: Combinator = combinator("Pipeline", "Exec.pipeTo joins two commands; for more, use Exec.pipeline")

/** Joins any number of commands into a pipeline, like `a | b | c`. */
export const pipeline = <const Stages extends ReadonlyArray<AnyExec>>(
  ...stages: Stages
): Exec<ErrorOf<Stages[number]>, ContextOf<Stages[number]>> => join("Pipeline", stages)

/** Runs the second command after the first succeeds, like `{ a && b; }`. They share one input and one output. */
export const concat: Combinator = combinator("Sequence", "Exec.concat joins two commands; for more, apply it again")
