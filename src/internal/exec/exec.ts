import * as Effect from "effect/Effect"
import * as Effectable from "effect/Effectable"
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import { NodeInspectSymbol } from "effect/Inspectable"
import { hasProperty } from "effect/Predicate"
import type { Covariant } from "effect/Types"
import { hashPlan, isSamePlan } from "../plan/equality.js"
import { fromBody, type Plan, withProblem } from "../plan/plan.js"
import { showPlan } from "../plan/show.js"
import { PlanKey } from "../plan/typeIds.js"
import type { Part } from "../plan/words/parts.js"
import type { ExecError } from "../run/errors/errors.js"
import type { Output } from "../run/output/output.js"
import { collect } from "../run/runners/collect.js"
import type { Spawner } from "../spawner/spawner.js"

/**
 * A command: one program, a pipeline or a sequence, as an immutable value. Each `yield*` of it is a new run. `E` and
 * `R` come from your own streams and sinks.
 */
export interface Exec<out E = never, out R = never> extends Effect.Effect<Output, ExecError | E, Spawner | R> {
  readonly [PlanKey]: Plan & { readonly _E?: Covariant<E>; readonly _R?: Covariant<R> }
  toString(): string
}

/** The commands that were passed to `await`, and have not been run or built on since. */
const awaited = new WeakSet<object>()

export const AWAIT_ADVICE = "write `await NodeExec.runPromise(exec)`, or `yield* exec` in a `function*`"

let suspect: object | undefined

/** Until a step has run, nothing else would notice a command that was only awaited. The script would just succeed. */
let onAwait = (exec: Exec<unknown, unknown>): void => {
  if (!suspect) process.once("beforeExit", warnIfNeverRun)
  if (!suspect || !awaited.has(suspect)) suspect = exec
}

const warnIfNeverRun = (): void => {
  if (suspect && awaited.has(suspect)) process.emitWarning(`a command was awaited and never ran; ${AWAIT_ADVICE}`)
}

/** Calls `listener` with each `Exec` that is awaited. */
export const watchAwaits = (listener: typeof onAwait): void => {
  onAwait = listener
}

export const isOnlyAwaited = (exec: Exec<unknown, unknown>): boolean => awaited.has(exec)

class ExecValue<E, R> extends Effectable.Class<Output, ExecError | E, Spawner | R> implements Exec<E, R> {
  readonly #plan: Plan

  constructor(plan: Plan) {
    super()
    this.#plan = plan
  }

  // Not an own property: a plan holds secrets, and printers that ignore `toJSON` walk those.
  get [PlanKey](): Plan {
    awaited.delete(this)
    return this.#plan
  }

  commit(): Effect.Effect<Output, ExecError | E, Spawner | R> {
    return collect<E, R>(this[PlanKey])
  }

  // biome-ignore lint/suspicious/noThenProperty: it is no thenable, and only notices that `await` has asked
  get then(): undefined {
    awaited.add(this)
    onAwait(this)
    return undefined
  }

  [Equal.symbol](that: unknown): boolean {
    return isExec(that) && isSamePlan(this.#plan, that[PlanKey])
  }

  [Hash.symbol](): number {
    return hashPlan(this.#plan)
  }

  override toString(): string {
    return showPlan(this.#plan)
  }

  toJSON(): unknown {
    return { _id: "Exec", command: this.toString() }
  }

  [NodeInspectSymbol](): unknown {
    return this.toJSON()
  }
}

export const fromPlan = <E = never, R = never>(plan: Plan): Exec<E, R> => new ExecValue<E, R>(plan)

export const programPlan = (parts: ReadonlyArray<Part>): Plan => fromBody({ _tag: "Program", parts })

/** A plan that fails with this problem when it runs. */
export const refused = (problem: string): Plan => withProblem(programPlan(["<invalid>"]), problem)

/** What to do about a value that was given in place of an `Exec`. */
export const adviceFor = (value: unknown): string => {
  if (typeof value === "function") return "call it first, as in sh.ls()"
  if (Effect.isEffect(value)) return "apply runners and Effect's operators last, after options and pipes"
  return "build one with $ or Exec.make"
}

/** If `exec` is not an `Exec`, the plan fails with advice when it runs. */
export const planOf = (exec: Exec<unknown, unknown>): Plan =>
  isExec(exec) ? exec[PlanKey] : refused(`that is no command; ${adviceFor(exec)}`)

/** Whether a value is an `Exec`. */
export const isExec = (value: unknown): value is Exec<unknown, unknown> => hasProperty(value, PlanKey)
