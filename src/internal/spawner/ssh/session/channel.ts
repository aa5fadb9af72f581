import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Descriptor } from "../../descriptor.js"
import { memoryPipe } from "../../memoryPipe.js"
import { inTurn } from "../../operation.js"
import { Changes } from "../../waiting.js"
import { type Client, readEach, Tail } from "../connection/client.js"
import { BEAT } from "../connection/heartbeat.js"
import { Splitter } from "../wire.js"
import { END } from "./wrapper.js"

/** One output of a channel, with its messages taken out. */
export class Side {
  readonly messages: Array<string> = []
  readonly #pipe = memoryPipe()
  hasEnded = false
  /** Whether the program's output is over, so that any further bytes come from the login. */
  isOver = false

  /** Once this is closed, further data is dropped, and messages still come. */
  get data(): Descriptor {
    return this.#pipe.read
  }

  /**
   * Sorts the bytes of `from` into data and messages, until it ends. Pass `stderr` if `from` also carries that side, as
   * a terminal does. Non-empty messages then go to `stderr`.
   */
  sort(from: Descriptor, token: string, { changes, tail, preamble }: Channel, stderr?: Side): Effect.Effect<void> {
    const splitter = new Splitter(token)
    const pass = (part: Uint8Array | string): Effect.Effect<void> =>
      Effect.suspend(() => {
        if (this.isOver || part === BEAT) return Effect.void
        if (part === END) {
          this.isOver = true
          changes.notify()
          return this.#pipe.write.close
        }
        if (typeof part === "string") {
          const side = (part && stderr) || this
          if (side.messages.push(part) === 1 && side === stderr) tail.clear()
          changes.notify()
          return Effect.void
        }
        if (stderr) tail.add(part)
        return Effect.asVoid(this.#pipe.pass(part))
      })
    const end = Effect.suspend(() => {
      for (const side of [this, stderr ?? this]) side.hasEnded = true
      changes.notify()
      return this.#pipe.write.close
    })
    const all = readEach(from, (bytes) => {
      if (!splitter.hasBegun) (stderr === this ? tail : preamble).add(bytes)
      return inTurn(splitter.push(bytes), pass)
    })
    return Effect.flatMap(all, () => Effect.zipRight(inTurn(splitter.end(), pass), end))
  }
}

export interface Channel {
  readonly client: Client
  readonly stdout: Side
  readonly stderr: Side
  /** The end of stderr. It is ssh's own output before the first message, and the host's after it. */
  readonly tail: Tail
  /** The end of what the login wrote to stdout. */
  readonly preamble: Tail
  readonly changes: Changes
}

/** Starts to read a client. The readers end with its pipes, which its scope closes. */
export const listen = (
  client: Client,
  token: string,
  isTerminal: boolean
): Effect.Effect<Channel, never, Scope.Scope> =>
  Effect.gen(function* () {
    const channel = {
      client,
      stdout: new Side(),
      stderr: new Side(),
      tail: new Tail(),
      preamble: new Tail(),
      changes: new Changes()
    }
    const { stdout, stderr, tail } = channel
    yield* Effect.addFinalizer(() => Effect.zipRight(stdout.data.close, stderr.data.close))
    const readers = isTerminal
      ? [stdout.sort(client.stdout, token, channel, stderr), readEach(client.stderr, (bytes) => tail.add(bytes))]
      : [stdout.sort(client.stdout, token, channel), stderr.sort(client.stderr, token, channel, stderr)]
    for (const reader of readers) yield* Effect.forkDaemon(Effect.interruptible(reader))
    return channel
  })
