import { Readable } from "node:stream"
import { StringDecoder } from "node:string_decoder"
import { setImmediate } from "node:timers/promises"
import type { ReadStream } from "node:tty"

/** The REPL's input. It passes a line on only after the previous entry has finished, and reads nothing until then. */
export class Gate extends Readable {
  readonly #source: NodeJS.ReadableStream & Partial<Pick<ReadStream, "setRawMode">>
  readonly #decoder = new StringDecoder()
  #waiting: Array<string | null> = []
  #held: Promise<unknown> = Promise.resolve()
  #isFeeding = false
  #endsLine = true
  isRaw = false

  constructor(source: NodeJS.ReadableStream) {
    super({ read: () => {}, autoDestroy: false })
    this.#source = source
    source.on("data", this.#onData).on("end", this.#onEnd).on("close", this.#onEnd).on("error", this.#onEnd)
    if (source.readable) source.resume()
    else this.#onEnd()
  }

  setRawMode(isRaw: boolean): this {
    this.isRaw = isRaw
    this.#source.setRawMode?.(isRaw)
    return this
  }

  /** Passes nothing on until `work` has ended. */
  hold(work: Promise<unknown>): void {
    this.#held = Promise.allSettled([this.#held, work]).then(() => {})
    // If the work did not come from an entered line, the source is still being read and must be paused.
    void this.#feed([])
  }

  /** Forgets what was typed ahead, as a terminal does at Ctrl-C. */
  discard(): void {
    this.#waiting = this.#waiting.filter((piece) => piece === null)
  }

  /** Lets go of the source, which stays open. */
  release(): void {
    this.#source.off("data", this.#onData).off("end", this.#onEnd).off("close", this.#onEnd).off("error", this.#onEnd)
    this.#source.pause()
    this.#waiting = []
    this.destroy()
  }

  readonly #onData = (chunk: string | Buffer): void =>
    void this.#feed(this.#decoder.write(chunk).split(/(?<=\n|\r(?!\n))/))

  readonly #onEnd = (): void => void this.#feed([null])

  async #feed(pieces: ReadonlyArray<string | null>): Promise<void> {
    this.#waiting = this.#waiting.concat(pieces)
    if (this.#isFeeding) return
    this.#isFeeding = true
    this.#source.pause()
    await this.#held
    for (let piece = this.#waiting.shift(); piece !== undefined; piece = this.#waiting.shift()) {
      // Readline would close without waiting for a last line that has no line break.
      if (piece === null && !this.#endsLine) this.#waiting.unshift("\n", null)
      else {
        if (piece) this.#endsLine = /[\r\n]$/.test(piece)
        this.push(piece)
        await setImmediate()
        await this.#held
      }
    }
    this.#isFeeding = false
    if (!this.destroyed) this.#source.resume()
  }
}
