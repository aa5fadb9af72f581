import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import { toRegExp } from "../../run/output/waitFor.js"
import type { Process } from "../../run/runners/process.js"
import { writeAll } from "../../spawner/descriptor.js"
import { stripAnsi } from "../../text/ansi.js"
import { CurrentLedger } from "../ledger.js"
import { RegionOptions } from "../options.js"
import { isCmdResult } from "../result/result.js"
import { within } from "../stdio/current.js"

/**
 * How to tell that a service is ready. A string or a `RegExp` is searched for in the service's output, ignoring
 * colours. An Effect is retried until it succeeds with a value other than `false`.
 */
export type Ready<R = never> = string | RegExp | Effect.Effect<unknown, unknown, R>

const WINDOW = 64 * 1024
const PROBE_EVERY = Schedule.spaced("100 millis")

const seen = (process: Process<unknown>, pattern: RegExp): Effect.Effect<boolean> =>
  Effect.suspend(() => {
    const windows = new Map<string, { readonly decoder: InstanceType<typeof TextDecoder>; text: string }>()
    let isFound = false
    const look = ({ source, bytes }: { readonly source: string; readonly bytes: Uint8Array }): boolean => {
      const window = windows.get(source) ?? { decoder: new TextDecoder(), text: "" }
      window.text = window.text.slice(-WINDOW) + window.decoder.decode(bytes, { stream: true })
      windows.set(source, window)
      isFound = pattern.test(stripAnsi(window.text))
      return !isFound
    }
    const search = writeAll(process.chunks, (chunk) => Effect.sync(() => look(chunk)))
    return Effect.map(Effect.ignore(search), () => isFound)
  })

/** A probe is expected to fail at first, so its failures are neither shown nor counted. */
const quietly = <R>(probe: Effect.Effect<unknown, unknown, R>): Effect.Effect<unknown, unknown, R> =>
  within(probe, undefined).pipe(
    Effect.provideService(CurrentLedger, undefined),
    Effect.provideService(RegionOptions, { verbose: false, stdout: { mute: true }, stderr: { mute: true } })
  )

/**
 * A probe can report "not ready" without failing: `Exec.succeeds` returns `false`, and a step returns an `Error`
 * result.
 */
const isYes = (answer: unknown): boolean => answer !== false && !(isCmdResult(answer) && answer.status === "Error")

/** Waits until a service is ready. Returns `false` if it ends first. */
export const whenReady = <R>(
  process: Process<unknown>,
  ready: Ready<R> | undefined
): Effect.Effect<boolean, never, R> => {
  if (ready === undefined) return Effect.succeed(true)
  const ends = Effect.as(Effect.exit(process.wait), false)
  // A process may close its output and keep running.
  if (!Effect.isEffect(ready))
    return Effect.flatMap(seen(process, toRegExp(ready)), (isSeen) => (isSeen ? Effect.succeed(true) : ends))
  const probe = Effect.filterOrFail(quietly(ready), isYes)
  return Effect.raceFirst(Effect.orDie(Effect.as(Effect.retry(probe, PROBE_EVERY), true)), ends)
}
