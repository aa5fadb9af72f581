import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import { inTurn } from "../../spawner/waiting.js"
import type { ExecError } from "../errors/errors.js"
import { explainAbort, explainExit, outputOf } from "../errors/explain.js"
import { judge } from "../errors/verdict.js"
import type { Output } from "../output/output.js"
import { settle } from "./drain.js"
import { halt, stopChildren } from "./halt.js"
import { traced } from "./span.js"
import type { RunState } from "./state.js"
import { begin, reporting, supervise } from "./supervise.js"

export interface Result {
  readonly output: Output
  /** Whether the exit codes are all acceptable, `unchecked` or not. */
  readonly isOk: boolean
}

const runToEnd = (run: RunState): Effect.Effect<void> =>
  Effect.gen(function* () {
    const { root, mode } = run.context
    yield* begin(run, root)
    run.hasStarted = true
    run.changes.notify()
    if (mode.lifetime !== "detached") {
      yield* supervise(run, root)
      yield* settle(run, root)
    }
    run.hasFinished = true
    run.changes.notify()
  })

const release = (run: RunState): Effect.Effect<void> =>
  Effect.zipRight(
    run.channels.closeWhere(({ _tag }) => _tag === "Handle"),
    Scope.close(run.context.scope, Exit.void)
  )

/** What a command that ended by itself leaves behind was meant to stay. */
const leave = (run: RunState): Effect.Effect<void> =>
  run.context.mode.lifetime === "started"
    ? Effect.void
    : Effect.zipRight(
        inTurn(run.children.values(), (child) => child.disown),
        release(run)
      )

const conclude = (run: RunState, raisesExits: boolean): Effect.Effect<Result, unknown> => {
  run.learnSecretOutput()
  const verdict = judge(run.context.root, run.statuses)
  const output = outputOf(run, verdict)
  const cause = run.aborted && explainAbort(run, run.aborted, output)
  if (cause) return Cause.isFailType(cause) ? Effect.fail(cause.error) : Effect.failCause(cause)
  const failure = raisesExits ? verdict.failures.at(-1) : undefined
  return failure ? Effect.fail(explainExit(run, failure, output)) : Effect.succeed({ output, isOk: verdict.isOk })
}

/** Runs a prepared command to its end. Interrupting it stops the processes first. `E` is the user's own. */
export const execute = <E>(run: RunState, raisesExits = true): Effect.Effect<Result, ExecError | E> =>
  traced(run, (span, restore) =>
    Effect.gen(function* () {
      const work = Effect.withParentSpan(reporting(run, runToEnd(run)), span)
      const supervisor = yield* Effect.forkDaemon(Effect.interruptible(work))
      const ended = run.changes.until(() => (run.hasFinished || run.aborted ? Effect.void : undefined))
      const waited = yield* Effect.exit(restore(ended))
      if (Exit.isFailure(waited)) run.abort({ _tag: "Stop" })
      yield* run.aborted ? Effect.zipRight(halt(run, supervisor), release(run)) : leave(run)
      run.captured.end()
      if (run.stdinPipe) yield* run.stdinPipe.read.close
      yield* waited
      return yield* conclude(run, raisesExits)
    })
  ) as Effect.Effect<Result, ExecError | E>

export interface Background<E> {
  readonly result: Effect.Effect<Result, ExecError | E>
  /** Waits until the processes are gone, with all that they left behind. */
  readonly stop: (signal?: "SIGKILL") => Effect.Effect<void>
}

/** Starts a prepared command, which the scope then owns. It fails if the command cannot start. */
export const executeScoped = <E>(run: RunState, scope: Scope.Scope): Effect.Effect<Background<E>, ExecError | E> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.gen(function* () {
      const fiber = yield* Effect.forkDaemon(execute<E>(run))
      const result = Effect.flatten(Fiber.await(fiber))
      const stop = (signal?: "SIGKILL"): Effect.Effect<void> =>
        Effect.gen(function* () {
          // A kill must not wait for the grace period of a stop that is under way.
          if (signal && run.aborted) yield* stopChildren(run, signal)
          run.abort({ _tag: "Stop", signal })
          yield* Fiber.await(fiber)
          yield* stopChildren(run, signal)
          yield* release(run)
        }).pipe(Effect.uninterruptible)
      yield* Scope.addFinalizer(scope, stop())
      const started = run.changes.until(() => (run.hasStarted || run.aborted ? Effect.void : undefined))
      yield* Effect.onInterrupt(restore(started), () => stop())
      if (!run.hasStarted) yield* result
      return { result, stop }
    })
  )
