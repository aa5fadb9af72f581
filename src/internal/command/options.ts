import type { Writable } from "node:stream"
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Schedule from "effect/Schedule"
import type * as Sink from "effect/Sink"
import type { CommandFailed } from "./result/failed.js"
import type { Codes } from "./result/result.js"

/** One of a command's two outputs. */
export type StreamName = "stdout" | "stderr"

/** Where an output can be shown. A `Sink` is run once for each command; a `Writable` is never ended. */
export type Destination = Writable | Sink.Sink<unknown, Uint8Array, unknown, unknown>

/** What becomes of one of a command's outputs. */
export interface StreamOptions {
  /** Keep it in the result. On by default. */
  readonly save?: boolean | undefined
  /** How many bytes to keep, 64 MiB by default. Past that the middle goes, and `truncated` is set. */
  readonly maxSaved?: number | undefined
  /** Do not show it, nor pass it to the parent. Summaries still quote what a failure saved, unless `save` is off. */
  readonly mute?: boolean | undefined
  /** Show it here instead. */
  readonly to?: Destination | undefined
  /** Keep escape sequences in the saved text. The saved bytes always have them. */
  readonly keepAnsi?: boolean | undefined
  /** Also capture the descriptor itself: `execSync`, `fs.writeSync`, C code. Such commands take turns. Needs `koffi`. */
  readonly fd?: boolean | undefined
}

/** How a command is shown, saved and graded. */
export interface Options {
  /** Print the title and the status. On by default. */
  readonly verbose?: boolean | undefined
  /** `"auto"`, the default, follows the terminal, `NO_COLOR` and `FORCE_COLOR`. */
  readonly color?: boolean | "auto" | undefined
  /** Maps codes to statuses, as in `{ 13: "Ok", 42: "Skip" }`. */
  readonly codes?: Codes | undefined
  readonly stdout?: StreamOptions | undefined
  /** `"stdout"` merges the two. */
  readonly stderr?: StreamOptions | "stdout" | undefined
}

/** What `Effect.retry` takes: a schedule, or options. */
export type Retry<E> =
  | Schedule.Schedule<unknown, E>
  | {
      readonly times?: number | undefined
      readonly schedule?: Schedule.Schedule<unknown, E> | undefined
      readonly while?: ((error: E) => boolean | Effect.Effect<boolean>) | undefined
      readonly until?: ((error: E) => boolean | Effect.Effect<boolean>) | undefined
    }

/** The options of one command, whose body fails with `E`. */
export interface RunOptions<E = never> extends Options {
  /** Runs the body again after an `Error`. It is still one command, with one result. */
  readonly retry?: Retry<E | CommandFailed> | undefined
}

/** Set by `Command.withOptions`. */
export class RegionOptions extends Context.Reference<RegionOptions>()("effect-cmd/RegionOptions", {
  defaultValue: (): Options => ({})
}) {}

const overlay = <T extends object>(under: T | undefined, over: T | undefined): T =>
  Object.fromEntries(
    [under, over].flatMap((each) => Object.entries(each ?? {})).filter(([, v]) => v !== undefined)
  ) as T

export const mergeOptions = (under: Options, over: Options): Options => ({
  ...overlay(under, over),
  codes: overlay(under.codes, over.codes),
  stdout: overlay(under.stdout, over.stdout),
  stderr:
    typeof under.stderr === "object" && typeof over.stderr === "object"
      ? overlay(under.stderr, over.stderr)
      : (over.stderr ?? under.stderr)
})

export const optionsOf = (options: Options, stream: StreamName): StreamOptions => {
  const own = options[stream]
  return typeof own === "object" ? own : {}
}
