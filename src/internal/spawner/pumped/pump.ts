import { performance } from "node:perf_hooks"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import { type Descriptor, toBytes, writeAll } from "../descriptor.js"
import type { Failure } from "../failure.js"
import { endsWithin } from "../waiting.js"
import type { ProcessOutput } from "./process.js"

const LINGER_MILLIS = 1000
const TICK_MILLIS = 50

export interface Pump {
  /** Copies until the source ends, or the target's reader leaves. */
  readonly run: Effect.Effect<unknown, Failure>
  /**
   * Call this at the process's exit. The Effect waits for `copying`, but gives up after one second of waiting on the
   * source, which only a descendant could keep open. Time spent on a slow target does not count, so a slow target loses
   * no bytes.
   */
  readonly linger: (copying: Fiber.RuntimeFiber<unknown, unknown>) => Effect.Effect<void>
}

const copyAll = (source: Descriptor, write: Descriptor["write"]): Effect.Effect<void, Failure> => {
  const loop: Effect.Effect<void, Failure> = Effect.flatMap(source.read, (bytes) =>
    bytes ? Effect.flatMap(write(bytes), (isWanted) => (isWanted ? loop : source.close)) : Effect.void
  )
  return loop
}

export const makePump = (source: ProcessOutput, target: Descriptor["write"]): Pump => {
  let waitedMillis = 0
  let waitingSince: number | undefined = performance.now()
  const waited = (): number => waitedMillis + (waitingSince === undefined ? 0 : performance.now() - waitingSince)

  const write = (chunk: Uint8Array | string): Effect.Effect<boolean, Failure> => {
    waitedMillis = waited()
    waitingSince = undefined
    return Effect.map(target(toBytes(chunk)), (isWanted) => {
      waitingSince = performance.now()
      return isWanted
    })
  }

  return {
    run: "handOff" in source ? copyAll(source, write) : writeAll(source, write),
    linger: (copying) => {
      const limit = waited() + LINGER_MILLIS
      const loop: Effect.Effect<void> = Effect.flatMap(endsWithin(copying, TICK_MILLIS), (hasEnded) =>
        hasEnded || waited() >= limit ? Effect.void : loop
      )
      return loop
    }
  }
}
