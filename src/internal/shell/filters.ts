import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { type Exec, planOf } from "../exec/exec.js"
import { change, expect } from "../exec/modifiers/modifier.js"
import { type PathLike, toPath } from "../exec/modifiers/values.js"
import { fromTask } from "../exec/stage.js"
import type { Task, TaskFile, TaskIo } from "../plan/plan.js"

/** An in-process stage. `make` checks the arguments, and gives the words to show with the task. */
export const filter = (name: string, make: () => readonly [words: ReadonlyArray<string>, task: Task]): Exec =>
  change(
    fromTask([name], () => Effect.succeed(0)),
    `Shell.${name}`,
    () => {
      const [words, task] = make()
      return planOf(fromTask([name, ...words], task))
    }
  )

export const writeLines = (io: TaskIo, lines: ReadonlyArray<string>): Effect.Effect<number, unknown> =>
  Effect.as(io.write(1, lines.map((line) => line + (io.settings.lineSeparator ?? "\n")).join("")), 0)

/**
 * Returns the exit code. Like the real `cat` and `tee`, a filter prints an error about a file and continues without it.
 */
const complaining = <R>(
  io: TaskIo,
  name: string,
  work: Effect.Effect<unknown, unknown, R>
): Effect.Effect<number, unknown, R> =>
  Effect.matchEffect(work, {
    onSuccess: () => Effect.succeed(0),
    onFailure: (why) => (typeof why === "string" ? Effect.as(io.write(2, `${name}: ${why}\n`), 1) : Effect.fail(why))
  })

/** A command that writes each argument as a line, or an empty line if there are no arguments. It starts no process. */
export const echo = (...lines: ReadonlyArray<string | number>): Exec =>
  filter("echo", () => {
    expect(
      lines.every((line) => typeof line === "string" || typeof line === "number"),
      "needs text"
    )
    const texts = lines.map(String)
    return [texts, (io) => writeLines(io, texts.length === 0 ? [""] : texts)]
  })

const copyOut = (io: TaskIo, path: string): Effect.Effect<unknown, unknown> =>
  Effect.gen(function* () {
    const { read, isStdout } =
      path === "-" ? { read: io.stdin, isStdout: io.isStdinStdout } : yield* io.open(path, "read")
    if (yield* isStdout) return yield* Effect.fail(`${path} is also the output, and would grow without end`)
    yield* Stream.runForEach(read, (bytes) => io.write(1, bytes))
  }).pipe(Effect.scoped)

/**
 * A command that copies files to stdout. It reads stdin for `-`, or if no file is given. It exits with 1 if a file
 * could not be read.
 */
export const cat = (...files: ReadonlyArray<PathLike>): Exec =>
  filter("cat", () => {
    const paths = files.map(toPath)
    const task: Task = (io) =>
      Effect.map(
        Effect.forEach(paths.length === 0 ? ["-"] : paths, (path) => complaining(io, "cat", copyOut(io, path))),
        (codes) => codes.find(Boolean) ?? 0
      )
    return [paths, Object.assign(task, { reads: paths.filter((path) => path !== "-") })]
  })

/** How `Shell.tee` opens its file. */
export interface TeeOptions {
  /** Append to the file instead of overwriting it. */
  readonly append?: boolean | undefined
}

/** A command that copies stdin to stdout and to a file. It exits with 1 if the file could not be written. */
export const tee = (file: PathLike, options: TeeOptions = {}): Exec =>
  filter("tee", () => {
    const path = toPath(file)
    expect(typeof options === "object", "needs options such as { append: true }")
    const { append } = options
    const task: Task = (io) =>
      Effect.gen(function* () {
        let copy: TaskFile | undefined
        const opening = Effect.map(io.open(path, "write", { append }), (opened) => (copy = opened))
        let code = yield* complaining(io, "tee", opening)
        yield* Stream.runForEach(io.stdin, (bytes) =>
          Effect.gen(function* () {
            if (copy && code === 0) code = yield* complaining(io, "tee", copy.write(bytes))
            yield* io.write(1, bytes)
          })
        )
        return code
      }).pipe(Effect.scoped)
    return [append ? ["-a", path] : [path], task]
  })
