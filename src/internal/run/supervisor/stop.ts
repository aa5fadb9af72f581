import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Signal } from "../../plan/plan.js"
import type { Step } from "../../plan/wiring/step.js"
import type { Child, ExitStatus } from "../../spawner/job.js"
import { waitAtMost } from "../../spawner/waiting.js"
import { commandOf, type Facts, survivorsOf } from "../errors/facts.js"
import * as Messages from "../errors/messages.js"
import { killSignalOf } from "./job.js"

/** How long a spawner gets to report the exit of a process that it has stopped. */
const REPORT_MILLIS = 250

/** Later stages go first, so that none sees the death of an earlier one as the end of its input. */
export const stopChildren = (children: ReadonlyMap<Step, Child>, signal?: Signal): Effect.Effect<void> =>
  Effect.forEach([...children].reverse(), ([step, child]) => child.stop(signal ?? killSignalOf(step)), {
    concurrency: children.size > 1 ? "unbounded" : 1,
    discard: true
  })

/**
 * The error for a timeout or an output limit lists the surviving processes. Other stops have no such error, so they
 * log.
 */
export const warnOfSurvivors = (facts: Facts): Effect.Effect<void> => {
  const survivors = survivorsOf(facts)
  const isNamed = facts.aborted?._tag === "Timeout" || facts.aborted?._tag === "Overflow"
  if (isNamed || survivors.length === 0) return Effect.void
  return Effect.logWarning(`${Messages.code(commandOf(facts, facts.root))}: ${Messages.survivors(survivors)}`)
}

/** A stage that had not ended by itself counts as killed, so that a stopped sequence does not look finished. */
export const statusesAfterStop = (
  steps: ReadonlyArray<Step>,
  children: ReadonlyMap<Step, Child>,
  signalOf: (step: Step) => Signal
): Effect.Effect<Array<readonly [Step, ExitStatus]>> =>
  Effect.forEach(steps, (step) => {
    const child = children.get(step)
    const exit = child ? Effect.orElseSucceed(waitAtMost(child.exit, REPORT_MILLIS), Option.none) : Effect.succeedNone
    const killed = { code: null, signal: child ? "SIGKILL" : signalOf(step) } as const
    return Effect.map(exit, (status) => [step, Option.getOrElse(status, () => killed)] as const)
  })
