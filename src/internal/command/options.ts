import type { Writable } from "node:stream"
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Schedule from "effect/Schedule"
import type * as Sink from "effect/Sink"
import type { CommandFailed } from "./result/failed.js"
import type { Codes } from "./result/result.js"

/** One of a step's two outputs. */
export type StreamName = "stdout" | "stderr"

/** Where an output can be shown. A `Sink` is run once for each step; a `Writable` is never ended. */
export type Destination = Writable | Sink.Sink<unknown, Uint8Array, unknown, unknown>

/** How one of a step's outputs is saved and shown. */
export interface StreamOptions {
  /** Save the output in the result. On by default. */
  readonly save?: boolean | undefined
  /** How many bytes to save, 64 MiB by default. Past that, the middle is dropped and `truncated` is set. */
  readonly maxSaved?: number | undefined
  /**
   * Do not show the output or pass it to the parent step. A summary still quotes a failed step's saved output, unless
   * `save` is off.
   */
  readonly mute?: boolean | undefined
  /** Show the output here, and not through the reporters. */
  readonly to?: Destination | undefined
  /** Keep escape sequences in the saved text. The saved bytes always have them. */
  readonly keepAnsi?: boolean | undefined
  /**
   * Also capture direct writes to the file descriptor, such as those of `execSync`, `fs.writeSync` and C code. Steps
   * with this option run one at a time. It needs the package `koffi`.
   */
  readonly fd?: boolean | undefined
}

/** How a step is shown, how its output is saved, and which status its code gets. */
export interface Options {
  /** Print the title and the status. On by default. */
  readonly verbose?: boolean | undefined
  /** `"auto"`, the default, follows the terminal, `NO_COLOR` and `FORCE_COLOR`. */
  readonly color?: boolean | "auto" | undefined
  /** Maps codes to statuses, as in `{ 13: "Ok", 42: "Skip" }`. */
  readonly codes?: Codes | undefined
  readonly stdout?: StreamOptions | undefined
  /** `"stdout"` merges stderr into stdout. */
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

/** The options of one step, whose body fails with `E`. */
export interface RunOptions<E = never> extends Options {
  /** Runs the body again after an `Error`. All attempts count as one step, with one result. */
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
