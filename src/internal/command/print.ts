import type { WriteStream } from "node:tty"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { flushStdio } from "../spawner/local/io/stdio.js"
import { usesColor } from "../text/color.js"
import { withOutlets } from "./capture/outlet.js"
import { formatResult, formatStatus, formatSummary, formatTitle, type SummaryContent } from "./format/format.js"
import { type Destination, mergeOptions, type Options, RegionOptions } from "./options.js"
import { problemWithDestination } from "./problems.js"
import type { CmdResult, Results } from "./result/result.js"
import { Command } from "./service.js"
import { show } from "./stdio/show.js"

/** How and where to print. */
export interface PrintOptions {
  /** Defaults to the setting of `withOptions` or of the layer, and otherwise to `"auto"`. */
  readonly color?: Options["color"]
  /** Print here instead of stdout. */
  readonly to?: Destination | undefined
}

const print = (
  { color, to }: PrintOptions,
  format: (look: { color: boolean; width: number | undefined }) => string
): Effect.Effect<void> =>
  Effect.gen(function* () {
    const problem = problemWithDestination("to", to)
    if (problem) return yield* Effect.die(new Cause.IllegalArgumentException(problem))
    const service = yield* Effect.serviceOption(Command)
    const defaults = mergeOptions(service._tag === "Some" ? service.value.options : {}, yield* RegionOptions)
    const { isTTY = false, columns } = (to ?? process.stdout) as Partial<WriteStream>
    const text = format({ color: usesColor(color ?? defaults.color, isTTY), width: columns })
    if (to) {
      return yield* withOutlets({ stdout: { to } }, undefined, (open) =>
        Effect.forEach(open.values(), (outlet) => outlet.write(Buffer.from(text)), { discard: true })
      )
    }
    show("stdout", text)
    yield* flushStdio
  })

/** Prints an empty line, `Cmd: name`, and a rule. */
export const printTitle = (result: { readonly name: string }, options: PrintOptions = {}): Effect.Effect<void> =>
  print(options, (look) => formatTitle(result, look))

/** Prints the line `name: status`. */
export const printStatus = (result: CmdResult, options: PrintOptions = {}): Effect.Effect<void> =>
  print(options, (look) => formatStatus(result, look))

/** Prints the title, `Stdout:` and `Stderr:` sections where there is such output, and the status. */
export const printResult = (result: CmdResult, options: PrintOptions = {}): Effect.Effect<void> =>
  print(options, (look) => formatResult(result, look))

/** Prints a summary of the results, which may be nested in arrays of any depth. */
export const printSummary = (results: Results, options: PrintOptions & SummaryContent = {}): Effect.Effect<void> =>
  print(options, ({ color, width }) => formatSummary(results, { ...options, color, width: options.width ?? width }))
