import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { usesColor } from "../text/color.js"
import { mustBeEffect } from "./given.js"
import { CurrentLedger, Ledger } from "./ledger.js"
import { mergeOptions, RegionOptions } from "./options.js"
import { type CommandFailed, commandFailed } from "./result/failed.js"
import type { CmdResult } from "./result/result.js"
import { Command } from "./service.js"
import { settled } from "./settled.js"
import { tracked } from "./stdio/current.js"

/** Runs an Effect with its own ledger, and fails if the ledger ends with an unhandled failure. */
export const accounted = <A, E, R>(
  kind: "suite" | "program",
  effect: Effect.Effect<A, E, R>,
  onEnd: (results: ReadonlyArray<CmdResult>) => Effect.Effect<void> = () => Effect.void
): Effect.Effect<A, E | CommandFailed, R> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.gen(function* () {
      const outer = yield* CurrentLedger
      const ledger = new Ledger(kind, outer)
      const exit = yield* Effect.exit(tracked(Effect.provideService(settled(restore(effect)), CurrentLedger, ledger)))
      const { results, failures } = ledger.close()
      yield* onEnd(results)
      if (Exit.isSuccess(exit)) return failures.length === 0 ? exit.value : yield* commandFailed(failures)
      // The Effect's own error may still be caught, so these failures move to the outer ledger, where they still count.
      for (const failure of failures) outer?.hold(failure)
      return yield* exit
    })
  )

/**
 * Runs an Effect and then prints a summary of its steps, even after a failure or an interruption. It fails with
 * `CommandFailed` if a step had an `Error` result that was neither raised nor allowed.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Command, NodeExec } from "effect-cmd"
 *
 * const checks = Effect.all([Command.run("lint", $`npm run lint`), Command.run("test", $`npm test`)])
 *
 * NodeExec.runMain(Command.suite(checks))
 * ```
 */
export const suite = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E | CommandFailed, Command | R> =>
  Effect.gen(function* () {
    const { options, reporters } = yield* Command
    const color = usesColor(mergeOptions(options, yield* RegionOptions).color)
    return yield* accounted("suite", mustBeEffect("Command.suite", effect), (results) =>
      reporters.summary(results, { color, details: true, width: process.stdout.columns })
    )
  })
