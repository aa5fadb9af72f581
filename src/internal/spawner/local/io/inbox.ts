import * as Effect from "effect/Effect"
import { codeOf, type Failure, failureOf } from "../../failure.js"
import { Changes } from "../../waiting.js"

export interface Tap {
  readonly pause: () => void
  readonly resume: () => void
}

/** Turns the bytes that Node pushes into reads, pausing the source while `readAhead` chunks wait. */
export class Inbox {
  readonly #chunks: Array<Uint8Array> = []
  readonly #changes = new Changes()
  #end: Effect.Effect<undefined, Failure> | undefined
  #isFlowing = false

  constructor(
    private readonly tap: Tap,
    private readAhead: number
  ) {}

  get hasEnded(): boolean {
    return this.#end !== undefined
  }

  push(chunk: Uint8Array): void {
    if (this.#end) return
    if (this.#chunks.push(chunk) > this.readAhead) this.pause()
    this.#changes.notify()
  }

  /** A socket pair ends with ECONNRESET, and a terminal with EIO. Both count as end of file. */
  end(error?: unknown): void {
    const isClean = error === undefined || codeOf(error) === "ECONNRESET" || codeOf(error) === "EIO"
    this.#end ??= isClean ? Effect.succeed(undefined) : Effect.fail(failureOf("Redirect", "cannot read", error))
    this.#changes.notify()
  }

  pause(): void {
    this.#isFlowing = false
    this.tap.pause()
  }

  #flow(): void {
    if (!this.#isFlowing) this.tap.resume()
    this.#isFlowing = true
  }

  /** Turns back-pressure off. */
  flood(): void {
    this.readAhead = Number.POSITIVE_INFINITY
    this.#flow()
  }

  readonly read: Effect.Effect<Uint8Array | undefined, Failure> = this.#changes.until<Uint8Array | undefined, Failure>(
    () => {
      const chunk = this.#chunks.shift()
      if (chunk) return Effect.succeed(chunk)
      if (!this.#end) this.#flow()
      return this.#end
    }
  )
}
