import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Plan } from "../../plan/plan.js"
import type { Spawner } from "../../spawner/spawner.js"
import type { ExecError } from "../errors/errors.js"
import { explainOverflow } from "../errors/explain.js"
import type { Overflowed } from "../errors/facts.js"
import { explainInvalidText } from "../errors/invalidText.js"
import { TAIL } from "../output/buffer.js"
import { Cursor } from "../output/captured.js"
import { type Reading, readAll } from "../output/reading.js"
import type { Run, RunMode } from "../supervisor/context.js"
import { executeScoped } from "../supervisor/execute.js"
import { prepareRun } from "../supervisor/prepare.js"

/** The Stream that a streaming runner returns. */
export type Streams<A, E, R> = Stream.Stream<A, ExecError | E, Spawner | R>

/** Fails one reader that exceeded a limit. The run itself is not affected. */
export const readerOverflow = (
  run: Run,
  of: Overflowed,
  stream: string,
  limit: number
): Effect.Effect<never, ExecError> =>
  Effect.suspend(() => Effect.fail(explainOverflow(run.facts, { stream, limit, of })))

/** Fails one reader of text that met invalid bytes. */
export const invalidText = (run: Run, stream: string): Effect.Effect<never, ExecError> =>
  Effect.suspend(() => Effect.fail(explainInvalidText(run.facts, stream)))

/** Holds a cursor for as long as the scope lasts. */
export const holdCursor = (run: Run, names: ReadonlyArray<string>): Effect.Effect<Cursor, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.sync(() => {
      const cursor = new Cursor(run.context.captured, names)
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
      const context = yield* prepareRun(plan, modeFor(names))
      // The cursor is held before the first byte. It is released before the stop, which must not wait for a reader.
      const cursor = new Cursor(context.captured, names)
      cursor.hold()
      const { run, result } = yield* executeScoped<E>(context, scope)
      const release = Effect.sync(() => cursor.release())
      yield* Scope.addFinalizer(scope, release)
      const onLongLine = (source: string, limit: number): Effect.Effect<never, ExecError> =>
        Effect.zipRight(Effect.zipRight(release, run.stop()), readerOverflow(run, "line", source, limit))
      return readAll<A, ExecError | E>(context.captured, {
        cursor,
        names,
        separator: context.root.node.settings.lineSeparator,
        reading,
        onLongLine,
        onInvalidText: (source) => Effect.zipRight(Effect.zipRight(release, run.stop()), invalidText(run, source)),
        onEnd: result
      })
    })
  )
