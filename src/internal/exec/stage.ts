import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import * as Stream from "effect/Stream"
import { madeFrom } from "../plan/equality.js"
import { fromBody, type Settings, type Task, type TaskIo, withProblem } from "../plan/plan.js"
import { batched } from "./batch.js"
import { pipeTo } from "./combine.js"
import { type Exec, fromPlan } from "./exec.js"

/** A stage that runs inside the script, and is shown as `words`. */
export const fromTask = <E = never, R = never>(words: ReadonlyArray<string>, task: Task): Exec<E, R> =>
  fromPlan(fromBody({ _tag: "Task", words, task }))

const mapping = <E, R>(
  name: string,
  f: unknown,
  output: (io: TaskIo) => Stream.Stream<Uint8Array | string, E, R>,
  settings: Settings = {}
): Exec<E, R> => {
  const task: Task = (io) =>
    Effect.as(
      Stream.runForEach(batched(output(io)), (data) => io.write(1, data)),
      0
    )
  const plan = { ...fromBody({ _tag: "Task", words: [`Exec.${name}`], task: madeFrom(task, f) }), settings }
  return fromPlan(typeof f === "function" ? plan : withProblem(plan, `Exec.${name} needs a function of a Stream`))
}

/** Maps the bytes that a stage reads to the bytes or text that it writes. */
export type Transform<E, R> = (input: Stream.Stream<Uint8Array>) => Stream.Stream<Uint8Array | string, E, R>

/** Maps the lines that a stage reads to the lines that it writes. The lines have no line breaks. */
export type LineTransform<E, R> = (lines: Stream.Stream<string>) => Stream.Stream<string, E, R>

/**
 * Makes a stage that runs inside the script. If its stream fails, the other stages are stopped and the run fails with
 * that error.
 */
export const stage = <E = never, R = never>(f: Transform<E, R>): Exec<E, R> => mapping("stage", f, (io) => f(io.stdin))

/** Pipes a command into a stage that runs inside the script. */
export const through: {
  <E2 = never, R2 = never>(f: Transform<E2, R2>): <E, R>(self: Exec<E, R>) => Exec<E | E2, R | R2>
  <E, R, E2 = never, R2 = never>(self: Exec<E, R>, f: Transform<E2, R2>): Exec<E | E2, R | R2>
} = dual(2, (self: Exec, f: Transform<never, never>) => pipeTo(self, stage(f)))

/** A value that is not a string is passed on unchanged, so that the run refuses it with a clear error. */
const ended = (line: string): string => (typeof line === "string" ? `${line}\n` : line)

/**
 * Pipes a command into a stage that maps its lines. The lines are decoded with the command's encoding. Each line that
 * `f` emits is written in UTF-8 and ends with LF.
 */
export const throughLines: {
  <E2 = never, R2 = never>(f: LineTransform<E2, R2>): <E, R>(self: Exec<E, R>) => Exec<E | E2, R | R2>
  <E, R, E2 = never, R2 = never>(self: Exec<E, R>, f: LineTransform<E2, R2>): Exec<E | E2, R | R2>
} = dual(2, (self: Exec, f: LineTransform<never, never>) =>
  pipeTo(
    self,
    mapping("throughLines", f, (io) => Stream.map(f(io.lines), ended), { encoding: "utf-8" })
  )
)
