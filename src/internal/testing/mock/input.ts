import type * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { streamOf } from "../../spawner/descriptor.js"
import type { ProcessRequest } from "../../spawner/pumped/process.js"
import { Changes, waitAtMost } from "../../spawner/waiting.js"

/** Past these, an input that no reply reads is taken for endless. */
const MOST_BYTES = 64 * 1024 * 1024
const MOST_CHUNKS = 20_000

/** How long an input that stays open holds up the exit, in real time: when it is silent, and when it trickles. */
const SILENCE_MILLIS = 1000
const MOST_MILLIS = 5000

export interface Input {
  /** From the start, for each reader. */
  readonly stream: Stream.Stream<Uint8Array>
  readonly text: () => string
  /** Waits for the rest, as a filter would, so that a test sees all that was sent. */
  readonly rest: Effect.Effect<void>
}

/** Reads a pretended program's input as it comes, and keeps it. */
export const readInput = (request: ProcessRequest): Effect.Effect<Input, never, Scope.Scope> =>
  Effect.gen(function* () {
    const endpoint = request.descriptors.get(0)
    const chunks: Array<Uint8Array> = []
    const changes = new Changes()
    let [size, wanted, hasEnded] = [0, 0, false]
    // This program's own stdin is left alone unless a reply asks for it.
    const isEager = (): boolean => endpoint?._tag !== "Handle" && size < MOST_BYTES && chunks.length < MOST_CHUNKS
    const demand = changes.until(() => (isEager() || wanted > chunks.length ? Effect.void : undefined))
    const keep = (arrived: Chunk.Chunk<Uint8Array>): Effect.Effect<void> => {
      for (const chunk of arrived) {
        size += chunk.length
        chunks.push(chunk)
      }
      changes.notify()
      return demand
    }
    const reading = Effect.zipRight(demand, Stream.runForEachChunk(request.stdin, keep))
    const fiber = yield* Effect.forkScoped(Effect.interruptible(Effect.ignore(reading)))
    fiber.addObserver(() => {
      hasEnded = true
      changes.notify()
    })

    const stream = Stream.suspend(() => {
      let index = 0
      const next = changes.until(() =>
        index < chunks.length || hasEnded ? Effect.succeed(chunks[index++]) : undefined
      )
      return streamOf(
        Effect.suspend(() => {
          wanted = Math.max(wanted, index + 1)
          changes.notify()
          return next
        })
      )
    })

    const isFromStage = endpoint?._tag === "Pipe" && endpoint.pipe.kind === "link"
    const rest = Effect.gen(function* () {
      const deadline = performance.now() + MOST_MILLIS
      // A reply that reads its input has decided for itself how much.
      while (wanted === 0 && !hasEnded && isEager()) {
        const seen = chunks.length
        const more = changes.until(() => (hasEnded || chunks.length > seen ? Effect.void : undefined))
        if (isFromStage) yield* more
        else if (performance.now() > deadline || Option.isNone(yield* waitAtMost(more, SILENCE_MILLIS))) return
      }
    })
    return { stream, rest, text: () => Buffer.concat(chunks).toString() }
  })
