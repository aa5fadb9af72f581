import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Signal } from "../../../plan/plan.js"
import type { Descriptor } from "../../../spawner/descriptor.js"
import type { Failure } from "../../../spawner/failure.js"
import type { Job } from "../../../spawner/job.js"
import { Changes, waitAtMost } from "../../../spawner/waiting.js"
import { byteString } from "../scrub/knownSecrets.js"
import { compare, type Input, type Readings } from "../scrub/patterns.js"
import type { Scrubber } from "../scrub/scrubber.js"
import { explainInput } from "./explainMiss.js"
import { inputOf, isClosedBy, likeliestFirst } from "./matching.js"
import type { RecordedCall, RecordedCalls } from "./recordedCalls.js"

/** Input that differs may be the first half of a secret or a path. These limit the wait for the other half. */
const PATIENCE_MILLIS = 1000
const SLACK_BYTES = 64 * 1024

interface Inlet {
  readonly source: Descriptor
  readonly chunks: Array<Uint8Array>
  received: Input<Readings>
}

/** What a replayed job is sent. Input is read only as far as a recorded call needs, so an endless one does no harm. */
export class Listener {
  readonly #inlets: Map<string, Inlet>
  readonly #changes = new Changes()
  #signals: Array<Signal> = []

  constructor(
    sources: ReadonlyMap<string, Descriptor>,
    private readonly scrubber: Scrubber,
    private readonly job: Job
  ) {
    const received: Input<Readings> = { text: [""], isClosed: false }
    this.#inlets = new Map([...sources].map(([port, source]) => [port, { source, chunks: [], received }]))
  }

  signalled(signal: Signal): void {
    this.#signals.push(signal)
    this.#changes.notify()
  }

  /** Waits for a signal. Signals that were sent to a pipeline's stages together count as one. */
  readonly signal: Effect.Effect<unknown> = this.#changes.until(() =>
    this.#signals.length > 0 ? Effect.succeed(this.#signals.splice(0)) : undefined
  )

  #read(inlet: Inlet): Effect.Effect<void, Failure> {
    return Effect.map(inlet.source.read, (bytes) => {
      if (bytes) inlet.chunks.push(bytes)
      // The input may have held a new secret.
      this.scrubber.addStandIns(this.job.secrets)
      inlet.received = { text: this.scrubber.readings(Buffer.concat(inlet.chunks)), isClosed: !bytes }
    })
  }

  /** The input that prevents a call from playing this turn, if there is one. */
  #obstacle({ call }: RecordedCall, turn: number) {
    const all = [...this.#inlets].map(([port, inlet]) => {
      const wanted = inputOf(call, turn, port)
      const isClosed = isClosedBy(call, turn, port)
      const state = compare(inlet.received, { text: byteString(wanted), isClosed }, this.scrubber.secrets)
      return { call, port, inlet, wanted, state }
    })
    return all.find(({ state }) => state === "differs") ?? all.find(({ state }) => state === "waiting")
  }

  /** For each recorded input that has arrived in full, the first unplayed call. No other call can be ready. */
  #shortlist(others: RecordedCalls, turn: number): Array<RecordedCall> {
    let lists = [others]
    for (const [port, { received }] of this.#inlets) {
      lists = lists.flatMap((list) =>
        list
          .by(`input ${port}`, (call) => inputOf(call, turn, port))
          .find(received.text, this.scrubber.secrets, "start")
          .flatMap((same) =>
            ["true", "false"].map((isClosed) =>
              same.where("closed", (call) => String(isClosedBy(call, turn, port)), isClosed)
            )
          )
      )
    }
    return lists.flatMap((list) => list.first ?? []).sort((a, b) => a.order - b.order)
  }

  /**
   * Waits for a call whose input up to `turn` has arrived, and passes it to `adopt`. The job's own call is preferred to
   * the others. If no call matches, returns the reason, or `""` if there are no calls.
   */
  choose(
    own: RecordedCall | undefined,
    others: RecordedCalls,
    turn: number,
    adopt: (call: RecordedCall) => void
  ): Effect.Effect<string | undefined, Failure> {
    return Effect.gen(this, function* () {
      for (;;) {
        const likely = [...(own ? [own] : []), ...this.#shortlist(others, turn)]
        const obstacles = likely.map((each) => this.#obstacle(each, turn))
        const ready = likely.filter((_, index) => !obstacles[index])
        const [best] = likeliestFirst(ready, this.job.secrets.length)
        if (best) return void adopt(best)
        let hopeful = obstacles.find((each) => each?.state === "waiting")
        for (const each of hopeful ? [] : others.free()) {
          const obstacle = this.#obstacle(each, turn)
          if (obstacle?.state !== "waiting") continue
          hopeful = obstacle
          break
        }
        const nearest = own ?? others.first
        const next = hopeful ?? (nearest && this.#obstacle(nearest, turn))
        if (!next) return ""
        const { call, port, inlet, wanted } = next
        const [masked] = inlet.received.text
        const isHopeless =
          inlet.received.isClosed || inlet.received.text.every(({ length }) => length > wanted.length + SLACK_BYTES)
        if (hopeful) yield* this.#read(inlet)
        else if (isHopeless || Option.isNone(yield* waitAtMost(this.#read(inlet), PATIENCE_MILLIS))) {
          return explainInput(call, port, Buffer.from(masked, "latin1"), wanted)
        }
      }
    })
  }
}
