import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import { type Descriptor, toBytes, writeAll } from "../descriptor.js"
import type { Failure } from "../failure.js"
import { waitAtMost } from "../waiting.js"

const LINGER_MILLIS = 1000
const TICK_MILLIS = 50

export interface Pump {
  /** Copies until the source ends. Gives `false` if the target's reader left first. */
  readonly run: Effect.Effect<boolean, Failure>
  /**
   * For after the process has exited: waits for `done`, but for a second at most of waiting on the source, which
   * only a descendant could keep open. Time spent on a slow target does not count, so no byte is lost to it.
   */
  readonly linger: (done: Effect.Effect<unknown>) => Effect.Effect<void>
}

export const makePump = (source: Stream.Stream<Uint8Array | string, Failure>, target: Descriptor): Pump => {
  let waitedMillis = 0
  let waitingSince: number | undefined = performance.now()
  const waited = (): number => waitedMillis + (waitingSince === undefined ? 0 : performance.now() - waitingSince)

  const write = (chunk: Uint8Array | string): Effect.Effect<boolean, Failure> => {
    waitedMillis = waited()
    waitingSince = undefined
    return Effect.tap(target.write(toBytes(chunk)), () => {
      waitingSince = performance.now()
    })
  }

  return {
    run: writeAll(source, write),
    linger: (done) =>
      Effect.gen(function* () {
        const limit = waited() + LINGER_MILLIS
        while ((yield* waitAtMost(done, TICK_MILLIS))._tag === "None" && waited() < limit);
      })
  }
}
