import { clearInterval, setInterval } from "node:timers"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import { describeError } from "../../spawner/failure.js"
import { flushStdio } from "../../spawner/local/io/stdio.js"
import { type Ffi, loadFfi } from "../../spawner/native/ffi.js"
import { type Options, optionsOf, type StreamName } from "../options.js"
import { addTap, collectTaps } from "../stdio/taps.js"
import type { Frame } from "./frame.js"

/** How often what was written to a descriptor is shown. */
const POLL_MILLIS = 50

/** File descriptors belong to the whole process, so steps take turns. Nested steps have a semaphore of their own. */
class Turns extends Context.Reference<Turns>()("effect-cmd/DescriptorTurns", {
  defaultValue: (): Effect.Semaphore => Effect.unsafeMakeSemaphore(1)
}) {}

type Group = readonly [StreamName, ...Array<StreamName>]

/** Merged outputs share a tap, which keeps the order of their writes. */
const groupsOf = (options: Options): ReadonlyArray<Group> =>
  (["stdout", "stderr"] as const)
    .filter((stream) => optionsOf(options, stream).fd)
    .map((stream) => (options.stderr === "stdout" ? ["stdout", "stderr"] : [stream]))

const unavailable = (why: string): Effect.Effect<never> => Effect.die(new Error(`cannot capture with \`fd\`: ${why}`))

const tap = (ffi: Ffi, frame: Frame, streams: Group): Effect.Effect<unknown, never, Scope.Scope> => {
  const add = Effect.try({
    try: () => addTap(ffi, streams, (bytes) => frame.print(streams[0], bytes)),
    catch: describeError
  })
  // Output that Node has queued was written before the tap, so it must be flushed first.
  const isBusy = (): boolean => streams.some((stream) => process[stream].writable && process[stream].writableLength > 0)
  const attempt: Effect.Effect<unknown, never, Scope.Scope> = Effect.suspend(() =>
    isBusy()
      ? Effect.zipRight(flushStdio, attempt)
      : Effect.acquireRelease(Effect.catchAll(add, unavailable), (remove) => Effect.sync(remove))
  )
  return attempt
}

const polling = Effect.acquireRelease(
  Effect.sync(() => setInterval(collectTaps, POLL_MILLIS).unref()),
  (timer) => Effect.sync(() => clearInterval(timer))
)

/** Sends what is written to file descriptors 1 and 2 during `body` to the frame, if the step has the option `fd`. */
export const capturingDescriptors = <A, E, R>(body: Effect.Effect<A, E, R>, frame: Frame): Effect.Effect<A, E, R> => {
  const groups = groupsOf(frame.options)
  if (groups.length === 0) return body
  return Effect.flatMap(Turns, (turns) => {
    const ffi = loadFfi()
    if (typeof ffi === "string") return unavailable(ffi)
    const setUp = Effect.all([...groups.map((streams) => tap(ffi, frame, streams)), polling])
    const nested = Effect.provideService(body, Turns, Effect.unsafeMakeSemaphore(1))
    return turns.withPermits(1)(Effect.scopedWith((scope) => Effect.zipRight(Scope.extend(setUp, scope), nested)))
  })
}
