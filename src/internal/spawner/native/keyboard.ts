import { writeSync } from "node:fs"
import { clearTimeout, setTimeout } from "node:timers"
import * as Effect from "effect/Effect"
import { codeOf } from "../failure.js"
import { realSleep } from "../waiting.js"
import type { Libc } from "./libc.js"

const POLLIN = 1
const CTRL_D = Uint8Array.of(4)
const LONGEST_PAUSE_MILLIS = 100

const longer = (millis: number): number => Math.min(millis * 2, LONGEST_PAUSE_MILLIS)

/**
 * Types into a pseudo-terminal. Node would block the whole script on a full terminal, so this retries later instead.
 */
export class Keyboard {
  #state: "open" | "ended" | "unplugged" = "open"
  #timer: NodeJS.Timeout | undefined

  constructor(
    private readonly libc: Libc,
    private readonly master: number,
    private readonly slave: number
  ) {}

  /** Returns how many bytes the terminal accepted, or `undefined` if it will accept no more. */
  #write(bytes: Uint8Array): number | undefined {
    try {
      return writeSync(this.master, bytes)
    } catch (error) {
      return codeOf(error) === "EAGAIN" ? 0 : undefined
    }
  }

  type(bytes: Uint8Array, pause = 1): Effect.Effect<boolean> {
    return Effect.suspend(() => {
      const count = this.#state === "open" ? this.#write(bytes) : undefined
      if (count === undefined || count === bytes.length) return Effect.succeed(count !== undefined)
      return Effect.zipRight(realSleep(pause), this.type(bytes.subarray(count), count > 0 ? 1 : longer(pause)))
    })
  }

  /**
   * A terminal has no lasting end of file: Ctrl-D ends one read, and a password prompt discards it. So Ctrl-D is typed
   * again whenever no input is waiting to be read.
   */
  end(): void {
    if (this.#state !== "open") return
    this.#state = "ended"
    const repeat = (pause: number): void => {
      if (this.libc.pollNow(Int32Array.of(this.slave, POLLIN), 1, 0) === 0) this.#write(CTRL_D)
      this.#timer = setTimeout(repeat, pause, longer(pause)).unref()
    }
    repeat(2)
  }

  unplug(): void {
    this.#state = "unplugged"
    clearTimeout(this.#timer)
  }
}
