import { constants } from "node:buffer"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Descriptor } from "../../../spawner/descriptor.js"
import type { Failure } from "../../../spawner/failure.js"
import { Changes } from "../../../spawner/waiting.js"
import { asBuffer } from "../../../text/bytes.js"

/** Why no more messages arrive: a normal end, an end in the middle of a message, too many bytes, or a failed read. */
export type Ending = "closed" | "cut" | "overflow" | Failure

const LF = 10

/** The lines that have come over a channel, one message each. Every line is taken once. */
export class Mailbox {
  readonly limit: number
  /** Blocks of whole lines. They stay as bytes until they are read, which keeps a backlog off the JavaScript heap. */
  readonly #blocks: Array<Buffer> = []
  readonly #changes = new Changes()
  #held = 0
  #partial: Array<Buffer> = []
  #partialSize = 0
  #lines: ReadonlyArray<string> = []
  #next = 0
  #readers = 0
  #ending: Ending | undefined

  /** `onBlock` is called with each block of whole lines as it arrives. */
  constructor(
    limit: number,
    private readonly onBlock: (block: Buffer) => void
  ) {
    this.limit = Math.min(limit, constants.MAX_STRING_LENGTH - 1)
  }

  /** Set once nothing more will arrive. Lines may still wait. */
  get ending(): Ending | undefined {
    return this.#ending
  }

  /** The next line, if one waits. */
  take(): string | undefined {
    if (this.#next === this.#lines.length) {
      const block = this.#blocks.shift()
      if (!block) return undefined
      this.#held -= block.length + 1
      this.#lines = block.toString().split("\n")
      this.#next = 0
      // Take the line before notifying, since the readers that wake up may take lines too.
      const line = this.#lines[this.#next++]
      this.#changes.notify()
      return line
    }
    return this.#lines[this.#next++]
  }

  /** Waits for a line or the ending, and takes nothing. */
  readonly ready: Effect.Effect<void> = this.#changes.until(() =>
    this.#ending || this.#blocks.length > 0 || this.#next < this.#lines.length ? Effect.void : undefined
  )

  /** Registers a reader for the scope. A full mailbox waits while it has a reader, and overflows if it has none. */
  readonly attend: Effect.Effect<void, never, Scope.Scope> = Effect.acquireRelease(
    Effect.sync(() => void this.#readers++),
    () =>
      Effect.sync(() => {
        this.#readers--
        this.#changes.notify()
      })
  )

  #store(block: Buffer): void {
    this.#blocks.push(block)
    this.#held += block.length + 1
    this.onBlock(block)
  }

  /** Returns whether the incomplete message is within the limit. */
  #add(bytes: Uint8Array): boolean {
    const chunk = asBuffer(bytes)
    const [first, last] = [chunk.indexOf(LF), chunk.lastIndexOf(LF)]
    const head = first < 0 ? chunk : chunk.subarray(0, first)
    this.#partial.push(head)
    this.#partialSize += head.length
    if (this.#partialSize > this.limit) return false
    if (first < 0) return true
    this.#store(Buffer.concat(this.#partial))
    if (last > first) this.#store(chunk.subarray(first + 1, last))
    this.#partial = [chunk.subarray(last + 1)]
    this.#partialSize = chunk.length - last - 1
    this.#changes.notify()
    return true
  }

  /** Reads ahead of any reader, because a Node process queues messages that do not fit, and loses them if it exits. */
  fill(from: Descriptor): Effect.Effect<Ending> {
    const hasRoom = this.#changes.until(() => {
      if (this.#held <= this.limit) return Effect.succeed(true)
      return this.#readers > 0 ? undefined : Effect.succeed(false)
    })
    const more: Effect.Effect<Ending, Failure> = Effect.flatMap(from.read, (bytes) => {
      if (!bytes) return Effect.succeed<Ending>(this.#partialSize > 0 ? "cut" : "closed")
      if (!this.#add(bytes)) return Effect.succeed<Ending>("overflow")
      return Effect.flatMap(hasRoom, (goesOn) => (goesOn ? more : Effect.succeed<Ending>("overflow")))
    })
    return Effect.map(Effect.catchAll(more, Effect.succeed), (ending) => {
      this.#ending = ending
      this.#partial = []
      this.#changes.notify()
      return ending
    })
  }
}
