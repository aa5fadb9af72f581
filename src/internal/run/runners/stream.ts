import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Plan } from "../../plan/plan.js"
import type { Spawner } from "../../spawner/spawner.js"
import type { ExecError } from "../errors/errors.js"
import { explainOverflow, outputOf } from "../errors/explain.js"
import { judge } from "../errors/verdict.js"
import { TAIL } from "../output/buffer.js"
import { Cursor } from "../output/captured.js"
import { executeScoped } from "../supervisor/execute.js"
import { prepareRun } from "../supervisor/prepare.js"
import type { Overflowed, RunMode, RunState } from "../supervisor/state.js"
import { type Reading, readAll } from "./reading.js"

/** What a runner that streams gives. */
export type Streams<A, E, R> = Stream.Stream<A, ExecError | E, Spawner | R>

/** The failure of one reader, whatever becomes of the run. */
export const readerOverflow = (
  run: RunState,
  of: Overflowed,
  stream: string,
  limit: number
): Effect.Effect<never, ExecError> =>
  Effect.suspend(() => {
    const output = outputOf(run, judge(run.context.root, run.statuses))
    return Effect.fail(explainOverflow(run, { _tag: "Overflow", stream, limit, of }, output))
  })

/** Holds a cursor for as long as the scope lasts. */
export const holdCursor = (run: RunState, names: ReadonlyArray<string>): Effect.Effect<Cursor, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.sync(() => {
      const cursor = new Cursor(run.captured, names)
      cursor.hold()
      return cursor
    }),
    (cursor) => Effect.sync(() => cursor.release())
  )

const modeFor = (names: ReadonlyArray<string>): RunMode => ({
  standard: "capture",
  shown: (["stdout", "stderr"] as const).filter((name) => !names.includes(name)),
  lifetime: "awaited",
  taken: (["stdout", "stderr"] as const).filter((name) => names.includes(name)),
  limitOf: (name, { maxOutput }) => (names.includes(name) ? TAIL : (maxOutput ?? TAIL))
})

/** Runs a command for as long as its stream is read. */
export const runStream = <A, E, R>(plan: Plan, names: ReadonlyArray<string>, reading: Reading<A>): Streams<A, E, R> =>
  Stream.unwrapScopedWith((scope) =>
    Effect.gen(function* () {
      const run = yield* prepareRun(plan, modeFor(names))
      // Held before the first byte, and released before the stop, which must not wait for a reader that has gone.
      const cursor = new Cursor(run.captured, names)
      cursor.hold()
      const { result, stop } = yield* executeScoped<E>(run, scope)
      const release = Effect.sync(() => cursor.release())
      yield* Scope.addFinalizer(scope, release)
      const onLongLine = (source: string, limit: number): Effect.Effect<never, ExecError> =>
        Effect.zipRight(Effect.zipRight(release, stop()), readerOverflow(run, "line", source, limit))
      return readAll<A, ExecError | E>(run, { cursor, names, reading, onLongLine, onEnd: result })
    })
  )
