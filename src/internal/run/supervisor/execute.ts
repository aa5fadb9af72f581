import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as FiberId from "effect/FiberId"
import * as Runtime from "effect/Runtime"
import * as Scope from "effect/Scope"
import type * as Tracer from "effect/Tracer"
import type { ExecError } from "../errors/errors.js"
import { explainAbort, explainExit } from "../errors/explain.js"
import type { Facts } from "../errors/facts.js"
import { judge } from "../errors/verdict.js"
import { borrowStreams } from "./borrow.js"
import type { RunContext } from "./context.js"
import { endSpan, openSpan } from "./span.js"
import { Supervisor } from "./supervisor.js"

/** A run that has been started. `E` is the error type of the user's streams and sinks. */
export interface Execution<E> {
  readonly run: Supervisor
  /** Waits for the end. Interrupting it leaves the run alone. */
  readonly result: Effect.Effect<Facts, ExecError | E>
}

const failureOf = (facts: Facts, takesStatus = false): Cause.Cause<unknown> | undefined => {
  try {
    const aborted = facts.aborted && explainAbort(facts, facts.aborted)
    if (aborted || takesStatus) return aborted
    const failure = judge(facts.root, facts.statuses).failures.at(-1)
    return failure && Cause.fail(explainExit(facts, failure))
  } catch (defect) {
    return Cause.die(defect)
  }
}

const launch = <E>(context: RunContext, span: Tracer.Span): Execution<E> => {
  let outcome: Effect.Effect<Facts, unknown> = Effect.never
  const fork = <A>(effect: Effect.Effect<A>) =>
    Runtime.runFork(context.runtime)(Effect.interruptible(Effect.withParentSpan(effect, span)))
  let giveBack: (() => void) | undefined
  const run = new Supervisor(context, span, fork, (facts) => {
    giveBack?.()
    const cause = failureOf(facts, context.mode.takesStatus)
    // Only `Effect.fail` notes the caller's span in an error.
    outcome = !cause
      ? Exit.succeed(facts)
      : Cause.isFailType(cause)
        ? Effect.fail(Cause.squash(cause))
        : Exit.failCause(cause)
    try {
      endSpan(context, span, facts, cause)
    } catch (defect) {
      outcome = Exit.failCause(cause ? Cause.sequential(cause, Cause.die(defect)) : Cause.die(defect))
    }
  })
  giveBack = borrowStreams(run)
  if (giveBack) run.start()
  return { run, result: Effect.flatMap(run.done, () => outcome as Effect.Effect<Facts, ExecError | E>) }
}

/** Runs a prepared command to its end. Interrupting it stops the processes first. */
export const execute = <E>(context: RunContext): Effect.Effect<Facts, ExecError | E> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.flatMap(openSpan(context), (span) => {
      const { run, result } = launch<E>(context, span)
      return Effect.catchAllCause(restore(result), (cause) => {
        run.abort({ _tag: "Cause", cause: Cause.interrupt(FiberId.none) })
        return Effect.zipRight(run.done, Effect.failCause(cause))
      })
    })
  )

/** Starts a prepared command, which the scope then owns. It fails if the command cannot start. */
export const executeScoped = <E>(context: RunContext, scope: Scope.Scope): Effect.Effect<Execution<E>, ExecError | E> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.gen(function* () {
      const execution = launch<E>(context, yield* openSpan(context))
      const { run, result } = execution
      yield* Scope.addFinalizer(scope, run.stop())
      if (!(yield* Effect.onInterrupt(restore(run.started), () => run.stop()))) yield* result
      return execution
    })
  )
