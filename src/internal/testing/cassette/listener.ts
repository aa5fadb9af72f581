import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Signal } from "../../plan/plan.js"
import type { Descriptor } from "../../spawner/descriptor.js"
import type { Failure } from "../../spawner/failure.js"
import { Changes, waitAtMost } from "../../spawner/waiting.js"
import type { Call } from "./format.js"
import { compare, expected, explainInput, type Received } from "./recordedCalls.js"
import type { Scrubber } from "./scrubber.js"

/** Input that differs may be the first half of a secret or a path. It gets this long, and this far, to come right. */
const PATIENCE_MILLIS = 1000
const SLACK_BYTES = 64 * 1024

interface Inlet {
  readonly source: Descriptor
  readonly chunks: Array<Uint8Array>
  received: Received
}

/** What a replayed job is sent. Input is read only as far as a recorded call needs, so an endless one does no harm. */
export class Listener {
  readonly #inlets: Map<string, Inlet>
  readonly #changes = new Changes()
  #signals: Array<Signal> = []

  constructor(
    sources: ReadonlyMap<string, Descriptor>,
    private readonly scrubber: Scrubber
  ) {
    const received = { bytes: Buffer.alloc(0), isClosed: false }
    this.#inlets = new Map([...sources].map(([port, source]) => [port, { source, chunks: [], received }]))
  }

  signalled(signal: Signal): void {
    this.#signals.push(signal)
    this.#changes.notify()
  }

  /** Waits for a signal. Those that a pipeline's stages got together count as one. */
  readonly signal: Effect.Effect<unknown> = this.#changes.until(() =>
    this.#signals.length > 0 ? Effect.succeed(this.#signals.splice(0)) : undefined
  )

  #read(inlet: Inlet): Effect.Effect<void, Failure> {
    return Effect.map(inlet.source.read, (bytes) => {
      if (bytes) inlet.chunks.push(bytes)
      inlet.received = { bytes: this.scrubber.input(Buffer.concat(inlet.chunks)), isClosed: !bytes }
    })
  }

  /** Adopts the first of `calls` whose input up to `turn` has come. Or else says what is wrong; `""` if there are none. */
  choose(
    calls: () => ReadonlyArray<Call>,
    turn: number,
    adopt: (call: Call) => void
  ): Effect.Effect<string | undefined, Failure> {
    return Effect.gen(this, function* () {
      for (;;) {
        const obstacles = calls().map((call) => {
          const all = [...this.#inlets].map(([port, inlet]) => {
            const wanted = expected(call, turn, port)
            return { call, port, inlet, wanted, state: compare(inlet.received, wanted) }
          })
          return all.find(({ state }) => state === "differs") ?? all.find(({ state }) => state === "waiting") ?? call
        })
        const ready = obstacles.find((each) => "turns" in each)
        if (ready) return void adopt(ready)
        const blocked = obstacles.filter((each) => "state" in each)
        const hopeful = blocked.find(({ state }) => state === "waiting")
        const next = hopeful ?? blocked[0]
        if (!next) return ""
        const { call, port, inlet, wanted } = next
        const isHopeless = inlet.received.isClosed || inlet.received.bytes.length > wanted.bytes.length + SLACK_BYTES
        if (hopeful) yield* this.#read(inlet)
        else if (isHopeless || Option.isNone(yield* waitAtMost(this.#read(inlet), PATIENCE_MILLIS))) {
          return explainInput(call, port, inlet.received, wanted)
        }
      }
    })
  }
}
