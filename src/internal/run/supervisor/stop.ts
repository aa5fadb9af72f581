import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Signal } from "../../plan/plan.js"
import type { Step } from "../../plan/wiring/step.js"
import type { Child, ExitStatus } from "../../spawner/job.js"
import { waitAtMost } from "../../spawner/waiting.js"
import { killSignalOf } from "./job.js"

/** How long a back end gets to report the exit of a process that it has stopped. */
const REPORT_MILLIS = 250

/** Later stages go first, so that none sees the death of an earlier one as the end of its input. */
export const stopChildren = (children: ReadonlyMap<Step, Child>, signal?: Signal): Effect.Effect<void> =>
  Effect.forEach([...children].reverse(), ([step, child]) => child.stop(signal ?? killSignalOf(step)), {
    concurrency: children.size > 1 ? "unbounded" : 1,
    discard: true
  })

/** What had not ended by itself counts as killed, so that a stopped sequence does not pass for a finished one. */
export const statusesAfterStop = (
  steps: ReadonlyArray<Step>,
  children: ReadonlyMap<Step, Child>,
  signalOf: (step: Step) => Signal
): Effect.Effect<Array<readonly [Step, ExitStatus]>> =>
  Effect.forEach(steps, (step) => {
    const child = children.get(step)
    const exit = child ? Effect.option(Effect.flatten(waitAtMost(child.exit, REPORT_MILLIS))) : Effect.succeedNone
    const killed = { code: null, signal: child ? "SIGKILL" : signalOf(step) } as const
    return Effect.map(exit, (status) => [step, Option.getOrElse(status, () => killed)] as const)
  })
