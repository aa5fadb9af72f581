import { resolve } from "node:path"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import { replaceFile } from "../../spawner/local/replaceFile.js"
import type { CmdResult } from "../result.js"
import { type Handlers, make, type Reporter, type RunningCommand } from "./reporter.js"

/** A report could not be written. The release of the `Command` layer dies with it; no result changes. */
export class ReportError extends Data.TaggedError("ReportError")<{
  readonly message: string
  readonly path: string
  readonly cause: unknown
}> {}

/** Makes any trouble in rendering or writing a report a `ReportError`. */
export const orReportError = (path: string, write: () => Effect.Effect<void, unknown>): Effect.Effect<void> =>
  Effect.suspend(write).pipe(
    Effect.catchAllDefect(Effect.fail),
    Effect.catchAll((cause) => {
      const reason = cause instanceof Error ? cause.message : String(cause)
      return Effect.die(new ReportError({ message: `could not write the report ${path}: ${reason}`, path, cause }))
    })
  )

/** Keeps each result that is no other's child. That includes a command that outlives its parent. */
export class TopLevel {
  readonly #order = new Map<CmdResult, number>()
  readonly #children = new WeakSet<CmdResult>()

  add({ id }: RunningCommand, result: CmdResult): void {
    if (!this.#children.has(result)) this.#order.set(result, id)
    for (const child of result.children) {
      this.#children.add(child)
      this.#order.delete(child)
    }
  }

  /** In the order of their start. */
  get results(): ReadonlyArray<CmdResult> {
    return [...this.#order].sort(([, a], [, b]) => a - b).map(([result]) => result)
  }
}

/** A reporter that writes all top-level results when its layer is released. `onEnd` sees each result first. */
export const reportFile = (
  path: string,
  render: (results: ReadonlyArray<CmdResult>) => string,
  onEnd?: Handlers["onEnd"]
): Reporter =>
  make(
    Effect.gen(function* () {
      // The program may change its directory before the end.
      const file = resolve(path)
      const top = new TopLevel()
      yield* Effect.addFinalizer(() => orReportError(file, () => replaceFile(file, render(top.results))))
      return {
        onEnd: (command, result) => {
          top.add(command, result)
          return onEnd?.(command, result)
        }
      } satisfies Handlers
    })
  )
