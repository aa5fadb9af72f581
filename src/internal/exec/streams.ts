import { dual } from "effect/Function"
import { asBytes, asLines, asText, type Reading, tagged } from "../run/output/reading.js"
import { runStream, type Streams } from "../run/runners/stream.js"
import type { ExecAdvice } from "./advice.js"
import { type Exec, planOf } from "./exec.js"
import { change, expect, takesExecFirst } from "./modifiers/modifier.js"

/** Which output a stream gives. */
export interface StreamOptions {
  /** `"stdout"` by default. */
  readonly from?: "stdout" | "stderr" | undefined
}

/** How text is cut into lines. */
export interface LineOptions {
  /** What ends a line, in place of LF or CRLF. */
  readonly separator?: string | undefined
}

/** A runner that returns a stream. Pass it to `pipe` as it is, or call it with options. */
export type Streamer<A, Options> =
  // One signature, because TypeScript loses `E` and `R` when an overloaded function is passed bare to `pipe`.
  <
    First extends
      | Exec<unknown, unknown>
      | ExecAdvice<"put the runner before Effect.retry and the like">
      | Options
      | undefined = undefined
  >(
    selfOrOptions?: First,
    options?: Options
  ) => First extends Exec<infer E, infer R>
    ? Streams<A, E, R>
    : <E, R>(self: Exec<E, R> | ExecAdvice<"put the runner before Effect.retry and the like">) => Streams<A, E, R>

/** One line of `Exec.streamAll`. */
export interface Line {
  readonly source: "stdout" | "stderr"
  readonly line: string
}

type AllOptions = StreamOptions & LineOptions

const streamer = <A>(
  name: string,
  reading: (separator: string | undefined) => Reading<A>,
  sources?: ReadonlyArray<string>
): Streamer<A, AllOptions> =>
  dual(takesExecFirst, (self: Exec<unknown, unknown>, options?: AllOptions) => {
    const { from = "stdout", separator } = options ?? {}
    const checked = change(self, `Exec.${name}`, (plan) => {
      expect(typeof (options ?? {}) === "object", "needs its options in an object, as in { from, separator }")
      expect(from === "stdout" || from === "stderr", 'needs "stdout" or "stderr" for `from`')
      expect(
        separator === undefined || (typeof separator === "string" && separator !== ""),
        "needs text for `separator`"
      )
      return plan
    })
    return runStream(planOf(checked), sources ?? [from], reading(separator))
  })

/**
 * Streams the command's output as chunks of bytes, with back-pressure. The command is stopped if the consumer stops
 * early.
 */
export const stream: Streamer<Uint8Array, StreamOptions> = streamer("stream", () => asBytes)

/** Streams the command's output as chunks of text. A character is never split between chunks. */
export const streamText: Streamer<string, StreamOptions> = streamer("streamText", () => asText)

/**
 * Streams the command's output line by line. Each line is emitted as soon as it is complete.
 *
 * @example
 * ```ts
 * import { Stream } from "effect"
 * import { $, Exec } from "effect-cmd"
 *
 * const firstError = $`tail -f app.log`.pipe(
 *   Exec.streamLines,
 *   Stream.filter((line) => line.includes("ERROR")),
 *   Stream.runHead
 * )
 * ```
 */
export const streamLines: Streamer<string, StreamOptions & LineOptions> = streamer("streamLines", asLines)

/** Streams the lines of both stdout and stderr, in the order in which they arrive. */
export const streamAll: Streamer<Line, LineOptions> = streamer(
  "streamAll",
  (separator) => tagged(asLines(separator), (source, line) => ({ source: source as Line["source"], line })),
  ["stdout", "stderr"]
)
