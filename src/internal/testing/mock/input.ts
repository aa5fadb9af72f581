import { performance } from "node:perf_hooks"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { type Descriptor, streamOf } from "../../spawner/descriptor.js"
import type { Failure } from "../../spawner/failure.js"
import type { Endpoint } from "../../spawner/job.js"
import { Changes, waitAtMost } from "../../spawner/waiting.js"

/** Past these limits, an input that no reply reads is treated as endless. */
const MOST_BYTES = 64 * 1024 * 1024
const MOST_CHUNKS = 20_000

/** How long an open input delays the exit, in real time: if it is silent, and if it keeps trickling. */
const SILENCE_MILLIS = 1000
const MOST_MILLIS = 5000

/** Reads a mock process's input as it arrives, and keeps it. */
export class Input {
  /** The Effect that reads the input, to be forked while the process runs. `undefined` for the null device. */
  readonly reading: Effect.Effect<void> | undefined
  readonly #endpoint: Endpoint | undefined
  readonly #chunks: Array<Uint8Array> = []
  readonly #changes = new Changes()
  #size = 0
  /** How many chunks the reply has asked for. */
  #wanted = 0
  #hasEnded: boolean

  constructor(endpoint: Endpoint | undefined, source: Descriptor | undefined) {
    this.#endpoint = endpoint
    this.reading = source && endpoint?._tag !== "Null" ? this.#readAll(source) : undefined
    this.#hasEnded = !this.reading
  }

  /** Each reader gets the input from its start. */
  readonly stream: Stream.Stream<Uint8Array> = Stream.suspend(() => {
    let index = 0
    const next = this.#changes.until(() =>
      index < this.#chunks.length || this.#hasEnded ? Effect.succeed(this.#chunks[index++]) : undefined
    )
    return streamOf(
      Effect.suspend(() => {
        this.#wanted = Math.max(this.#wanted, index + 1)
        this.#changes.notify()
        return next
      })
    )
  })

  get text(): string {
    return Buffer.concat(this.#chunks).toString()
  }

  /** Whether `rest` has anything to wait for. It does not if the reply reads the input itself. */
  get isAwaited(): boolean {
    return this.#wanted === 0 && !this.#hasEnded && this.#isEager
  }

  /** Waits for the rest of the input, as a filter would, so that a test sees all that was sent. */
  rest(): Effect.Effect<void> {
    const isFromStage = this.#endpoint?._tag === "Pipe" && this.#endpoint.pipe.kind === "link"
    const until = (deadline: number): Effect.Effect<void> => {
      if (!this.isAwaited || (!isFromStage && performance.now() > deadline)) return Effect.void
      const seen = this.#chunks.length
      const more = this.#changes.until(() => (this.#hasEnded || this.#chunks.length > seen ? Effect.void : undefined))
      return Effect.flatMap(isFromStage ? Effect.asSome(more) : waitAtMost(more, SILENCE_MILLIS), (arrived) =>
        Option.isSome(arrived) ? until(deadline) : Effect.void
      )
    }
    return Effect.suspend(() => until(performance.now() + MOST_MILLIS))
  }

  /** Whether to read ahead. The script's own stdin is read only if a reply asks for it. */
  get #isEager(): boolean {
    return this.#endpoint?._tag !== "Handle" && this.#size < MOST_BYTES && this.#chunks.length < MOST_CHUNKS
  }

  #readAll(source: Descriptor): Effect.Effect<void> {
    const next = this.#changes.until(() =>
      this.#isEager || this.#wanted > this.#chunks.length ? source.read : undefined
    )
    const loop: Effect.Effect<void, Failure> = Effect.flatMap(next, (chunk) => {
      if (!chunk) return Effect.void
      this.#size += chunk.length
      this.#chunks.push(chunk)
      this.#changes.notify()
      return loop
    })
    const end = Effect.sync(() => {
      this.#hasEnded = true
      this.#changes.notify()
    })
    return Effect.ensuring(Effect.ignore(loop), end)
  }
}
