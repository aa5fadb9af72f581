import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Descriptor } from "../../descriptor.js"
import { memoryPipe } from "../../memoryPipe.js"
import { inTurn } from "../../operation.js"
import { Changes } from "../../waiting.js"
import { type Client, readEach, Tail } from "../connection/client.js"
import { BEAT } from "../connection/heartbeat.js"
import { Splitter } from "../wire.js"

/** One output of a channel, with its messages taken out. */
export class Side {
  readonly messages: Array<string> = []
  readonly #pipe = memoryPipe()
  hasEnded = false

  /** Once this is closed, further data is dropped, and messages still come. */
  get data(): Descriptor {
    return this.#pipe.read
  }

  /** Runs until `from` ends. */
  sort(from: Descriptor, token: string, changes: Changes, tail?: Tail): Effect.Effect<void> {
    const splitter = new Splitter(token)
    const pass = (part: Uint8Array | string): Effect.Effect<void> =>
      Effect.suspend(() => {
        if (part === BEAT) return Effect.void
        if (typeof part === "string") {
          if (this.messages.push(part) === 1) tail?.clear()
          changes.notify()
          return Effect.void
        }
        tail?.add(part)
        return Effect.ignore(this.#pipe.write.write(part))
      })
    const end = Effect.suspend(() => {
      this.hasEnded = true
      changes.notify()
      return this.#pipe.write.close
    })
    const all = readEach(from, (bytes) => {
      if (!splitter.hasBegun) tail?.add(bytes)
      return inTurn(splitter.push(bytes), pass)
    })
    return Effect.flatMap(all, () => Effect.zipRight(inTurn(splitter.end(), pass), end))
  }
}

export interface Channel {
  readonly client: Client
  readonly stdout: Side
  readonly stderr: Side
  /** The end of stderr: before the first message ssh's own, and after it the host's. */
  readonly tail: Tail
  readonly changes: Changes
}

/** Starts to read a client. The readers end with its pipes, which its scope closes. */
export const listen = (client: Client, token: string): Effect.Effect<Channel, never, Scope.Scope> =>
  Effect.gen(function* () {
    const channel = { client, stdout: new Side(), stderr: new Side(), tail: new Tail(), changes: new Changes() }
    const { stdout, stderr, tail, changes } = channel
    yield* Effect.addFinalizer(() => Effect.zipRight(stdout.data.close, stderr.data.close))
    yield* Effect.forkDaemon(Effect.interruptible(stdout.sort(client.stdout, token, changes)))
    yield* Effect.forkDaemon(Effect.interruptible(stderr.sort(client.stderr, token, changes, tail)))
    return channel
  })
