import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import type { Frame } from "../capture/frame.js"
import { CurrentLedger, FailureAllowed, Ledger } from "../ledger.js"
import type { Retry } from "../options.js"
import { bugsIn, explain, shownBugs } from "../result/explain.js"
import { commandFailed } from "../result/failed.js"
import { type CmdResult, grade, make } from "../result/result.js"
import { judge, type Verdict, wasInterrupted } from "../result/verdict.js"
import { settled } from "../settled.js"
import { within } from "../stdio/current.js"
import { neverRun, withAsyncBody } from "./asyncBody.js"
import { supersede } from "./superseded.js"

/** How one run of a body ended. */
interface Attempt {
  readonly exit: Exit.Exit<unknown, unknown>
  readonly verdict: Verdict
  /** The child steps' failures that were not handled. */
  readonly failures: ReadonlyArray<CmdResult>
}

/** The last attempt, with the child steps of all attempts. */
export interface Attempts extends Attempt {
  readonly count: number
  readonly children: ReadonlyArray<CmdResult>
}

export interface Body<R> {
  readonly effect: Effect.Effect<unknown, unknown, R>
  readonly retry: Retry<unknown> | undefined
  /** Makes its argument interruptible, if the step is. */
  readonly restore: <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
}

/** Decides an attempt's verdict, and adds its error messages to the step's stderr. */
const conclude = (frame: Frame, ended: Exit.Exit<unknown, unknown>, failures: ReadonlyArray<CmdResult>): Attempt => {
  // Interruption is the normal way for a service to end.
  const exit = frame.command.isService && wasInterrupted(ended) ? Exit.void : ended
  const verdict = judge(exit, failures, frame.options.codes)
  frame.flush(wasInterrupted(ended))
  if (Exit.isFailure(exit) && verdict.cause && verdict.status === "Error") {
    frame.complain(explain(verdict.cause, frame.printed(), frame.secrets.mask))
    if (frame.isShown("stderr")) for (const bug of bugsIn(verdict.cause)) shownBugs.add(bug)
  }
  const slips = verdict.status === "Ok" ? neverRun(frame, verdict.value) : ""
  frame.complain(slips)
  return {
    exit,
    failures,
    verdict: slips ? { ...verdict, ...grade({ status: "Warning", code: verdict.code }) } : verdict
  }
}

/**
 * The error that the retry schedule gets for a failed attempt. As in `Effect.retry`, a defect or an interruption is not
 * retried.
 */
const errorOf = (frame: Frame, { verdict: { status, cause, code } }: Attempt): Option.Option<unknown> => {
  if (status !== "Error") return Option.none()
  return cause
    ? Cause.failureOption(cause)
    : Option.some(commandFailed([make({ name: frame.command.name, code, status })]))
}

/** Runs a body in its frame, and retries it as `retry` allows. The caller must make this Effect uninterruptible. */
export const runAttempts = <R>(
  frame: Frame,
  outer: Ledger | undefined,
  { effect, retry, restore }: Body<R>,
  onRetry: (attempt: number) => void
): Effect.Effect<Attempts, never, R> => {
  let children: ReadonlyArray<CmdResult> = []
  let count = 0
  let last: Attempt | undefined

  const once = Effect.suspend(() => {
    for (const child of children) if (child.status === "Error") supersede(child)
    if (++count > 1) onRetry(count)
    const ledger = new Ledger("command", outer)
    return within(settled(restore(withAsyncBody(frame, effect))), frame).pipe(
      Effect.provideService(CurrentLedger, ledger),
      Effect.provideService(FailureAllowed, false),
      Effect.exit,
      Effect.map((exit) => {
        const { results, failures } = ledger.close()
        children = count === 1 ? results : [...children, ...results]
        last = conclude(frame, exit, failures)
        return last
      })
    )
  })
  if (!retry) return Effect.map(once, (attempt) => ({ ...attempt, count, children }))

  const failing = Effect.flatMap(Effect.uninterruptible(once), (attempt) =>
    Option.match(errorOf(frame, attempt), { onNone: () => Effect.void, onSome: Effect.fail })
  )
  return Effect.map(Effect.exit(restore(Effect.retry(failing, retry as never) as typeof failing)), (exit) => {
    // The wait for the next attempt was interrupted, or the schedule's own code has thrown.
    const isCutShort = Exit.isFailure(exit) && !Cause.isFailure(exit.cause) && !(last && wasInterrupted(last.exit))
    const attempt = last && !isCutShort ? last : conclude(frame, exit, last?.failures ?? [])
    return { ...attempt, count: Math.max(1, count), children }
  })
}
