import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { descendants, type Step } from "../../plan/wiring/step.js"
import type { ExitStatus } from "../../spawner/job.js"
import { goesOn, judge } from "../errors/verdict.js"
import { releaseDrain, runDrain, settle } from "./drain.js"
import { runFeed } from "./feed.js"
import { startJob } from "./job.js"
import type { RunState } from "./state.js"
import { runTask } from "./task.js"
import { timersOf } from "./timers.js"

/** A fiber that dies must not leave the run waiting for it. */
export const reporting = (run: RunState, effect: Effect.Effect<void>): Effect.Effect<void> =>
  Effect.catchAllCause(effect, (cause) => Effect.sync(() => run.abort({ _tag: "Cause", cause })))

const forkHelper = (run: RunState, step: Step, helper: Effect.Effect<void>): Effect.Effect<void> =>
  Effect.map(Effect.fork(reporting(run, helper)), (fiber) => {
    run.helpers.set(step, [...(run.helpers.get(step) ?? []), fiber])
  })

/** Starts `leader` and the steps that start with it, with their timers and pumps. */
export const begin = (run: RunState, leader: Step): Effect.Effect<void> =>
  Effect.gen(function* () {
    const steps = descendants(leader).filter((step) => step.leader === leader)
    for (const step of steps) for (const timer of timersOf(run, step)) yield* forkHelper(run, step, timer)
    yield* startJob(run, leader, steps)
    for (const pump of steps.flatMap((step) => step.pumps)) {
      if (pump._tag === "Feed") yield* forkHelper(run, pump.step, runFeed(run, pump))
      else {
        // A drain outlives the supervisor, to take what a process writes while it is being stopped.
        const drain = Effect.forkDaemon(Effect.interruptible(reporting(run, runDrain(run, pump))))
        yield* Effect.uninterruptible(Effect.map(drain, (fiber) => run.drains.set(pump, fiber)))
      }
    }
  })

const skip = (run: RunState, skipped: Step): Effect.Effect<void> =>
  Effect.forEach(
    descendants(skipped).flatMap((step) => [step, ...step.pumps]),
    (user) => ("outlets" in user ? releaseDrain(run, user) : run.channels.release(user)),
    { discard: true }
  )

const superviseSequence = (run: RunState, { children }: Step): Effect.Effect<void> =>
  Effect.gen(function* () {
    let previous: Step | undefined
    for (const [index, step] of children.entries()) {
      if (previous) {
        if (!goesOn(judge(previous, run.statuses))) {
          return yield* Effect.forEach(children.slice(index), (rest) => skip(run, rest), { discard: true })
        }
        yield* settle(run, previous)
        yield* begin(run, step)
      }
      yield* supervise(run, step)
      previous = step
    }
  })

const superviseLeaf = (run: RunState, step: Step, exit: Effect.Effect<ExitStatus>): Effect.Effect<void> =>
  Effect.flatMap(exit, (status) => {
    run.statuses.set(step, status)
    return run.channels.release(step)
  })

const superviseBody = (run: RunState, step: Step): Effect.Effect<void> => {
  const { body } = step.node
  if (body._tag === "Sequence") return superviseSequence(run, step)
  if (body._tag === "Task") return superviseLeaf(run, step, runTask(run, step, body.task))
  const child = run.children.get(step)
  const own = child ? superviseLeaf(run, step, run.orGiveUp(child.exit, step)) : Effect.void
  if (step.children.length === 0) return own
  return Effect.all([own, ...step.children.map((each) => supervise(run, each))], {
    concurrency: "unbounded",
    discard: true
  })
}

/** Waits for a step that has begun. Its timeouts end with its processes, however slowly their output is read. */
export const supervise = (run: RunState, step: Step): Effect.Effect<void> =>
  Effect.flatMap(
    Effect.suspend(() => superviseBody(run, step)),
    () => {
      run.endedAt.set(step, performance.now())
      run.changes.notify()
      const helpers = run.helpers.get(step)
      if (!helpers) return Effect.void
      const feeds = step.pumps.filter((pump) => pump._tag === "Feed")
      return Effect.zipRight(
        Fiber.interruptAll(helpers),
        Effect.forEach(feeds, (feed) => run.channels.release(feed), { discard: true })
      )
    }
  )
