import { resolve } from "node:path"
import * as Effect from "effect/Effect"
import { replaceFile } from "../../spawner/local/io/replaceFile.js"
import { messageOf } from "../../text/realms.js"
import { ReportError } from "../events/reportError.js"
import { type Handlers, make, type Reporter, type RunningCommand } from "../events/reporter.js"
import { masked } from "../result/masked.js"
import type { CmdResult } from "../result/result.js"

/** Turns any failure to render or write a report into a `ReportError`. */
export const orReportError = (path: string, write: () => Effect.Effect<void, unknown>): Effect.Effect<void> =>
  Effect.suspend(write).pipe(
    Effect.catchAllDefect(Effect.fail),
    Effect.catchAll((cause) => {
      const reason = messageOf(cause)
      return Effect.die(new ReportError({ message: `could not write the report ${path}: ${reason}`, path, cause }))
    })
  )

/** Collects the results that are not children of another result. That includes a step that outlives its parent. */
export class TopLevel {
  readonly #commands = new Map<CmdResult, RunningCommand>()
  readonly #children = new WeakSet<CmdResult>()

  add(command: RunningCommand, result: CmdResult): void {
    if (!this.#children.has(result)) this.#commands.set(result, command)
    for (const child of result.children) {
      this.#children.add(child)
      this.#commands.delete(child)
    }
  }

  /** In the order of their start. */
  get results(): ReadonlyArray<CmdResult> {
    return [...this.#commands].sort(([, a], [, b]) => a.id - b.id).map(([result]) => masked(result))
  }
}

/** A reporter that writes all top-level results when its layer is released. */
export const reportFile = (path: string, render: (results: ReadonlyArray<CmdResult>) => string): Reporter =>
  make(
    Effect.gen(function* () {
      if (typeof path !== "string") yield* orReportError(String(path), () => Effect.fail("its path must be text"))
      // The script may change its directory before the end.
      const file = resolve(path)
      const top = new TopLevel()
      yield* Effect.addFinalizer(() => orReportError(file, () => replaceFile(file, render(top.results))))
      return {
        onEnd: (command, result) => top.add(command, result)
      } satisfies Handlers
    })
  )
