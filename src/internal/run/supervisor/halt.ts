import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import type { Signal } from "../../plan/plan.js"
import { descendants, isLeaf } from "../../plan/wiring/step.js"
import { waitAtMost } from "../../spawner/waiting.js"
import { killSignalOf } from "./job.js"
import type { RunState } from "./state.js"

/** How long a sink or the screen gets to take the last output of a stopped command. */
const DELIVERY_MILLIS = 1000

/** How long a back end gets to report the exit of a process that it has stopped. */
const REPORT_MILLIS = 250

/** Later stages go first, so that none sees the death of an earlier one as the end of its input. */
export const stopChildren = (run: RunState, signal?: Signal): Effect.Effect<void> =>
  Effect.forEach([...run.children].reverse(), ([step, child]) => child.stop(signal ?? killSignalOf(step)), {
    concurrency: "unbounded",
    discard: true
  })

/** What had not ended by itself counts as killed, so that a stopped sequence does not pass for a finished one. */
const recordStatuses = (run: RunState, signal: Signal | undefined): Effect.Effect<void> =>
  Effect.forEach(
    descendants(run.context.root).filter((step) => isLeaf(step) && !run.statuses.has(step)),
    (step) => {
      const child = run.children.get(step)
      const exit = child ? Effect.option(Effect.flatten(waitAtMost(child.exit, REPORT_MILLIS))) : Effect.succeedNone
      const killed = { code: null, signal: child ? "SIGKILL" : (signal ?? killSignalOf(step)) } as const
      return Effect.map(exit, (status) =>
        run.statuses.set(
          step,
          Option.getOrElse(status, () => killed)
        )
      )
    },
    { discard: true }
  )

const finishDrains = (run: RunState): Effect.Effect<void> =>
  Effect.gen(function* () {
    const fibers = [...run.drains.values()]
    run.captured.liftBackPressure()
    yield* run.channels.closeWhere(
      ({ _tag, mode, users }) => _tag === "Pipe" && mode === "write" && !users.some((user) => "outlets" in user)
    )
    const unfinished = [...run.drains].filter(([, fiber]) => !fiber.unsafePoll()).map(([drain]) => drain.from)
    // Only a descendant that could not be found or killed still holds one of these.
    const held = unfinished.filter(({ pipe }) => !pipe.write.users.some((user) => "outlets" in user))
    yield* Effect.forEach(held, (end) => run.channels.get(end).handOff, { concurrency: "unbounded", discard: true })
    yield* waitAtMost(Fiber.awaitAll(fibers), DELIVERY_MILLIS)
    yield* Fiber.interruptAll(fibers)
  })

/** Ends a run that was aborted. Output is drained meanwhile, so no child blocks, and its last words are kept. */
export const halt = (run: RunState, supervisor: Fiber.RuntimeFiber<void>): Effect.Effect<void> =>
  Effect.gen(function* () {
    const signal = run.aborted?._tag === "Stop" ? run.aborted.signal : undefined
    // The user's finalizers may be slow, so the signals do not wait for them.
    yield* Fiber.interruptFork(supervisor)
    yield* stopChildren(run, signal)
    yield* Fiber.await(supervisor)
    // A job that was starting just then.
    yield* stopChildren(run, signal)
    run.endedAt.set(run.context.root, performance.now())
    yield* recordStatuses(run, signal)
    yield* finishDrains(run)
  })
