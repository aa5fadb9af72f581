import { constants } from "node:os"
import { performance } from "node:perf_hooks"
import { ForegroundCount } from "./foregroundCount.js"

/** One Ctrl-C can arrive several times: from the terminal, and again from each wrapper such as `npm run`. */
const ECHO_MILLIS = 1000

/** SIGINT and SIGTERM, for the length of one program. */
export class Signals {
  readonly foreground: ForegroundCount = new ForegroundCount()
  #first: { readonly code: number; readonly at: number } | undefined

  /** The exit status that a signal has decided. */
  get code(): number | undefined {
    return this.#first?.code
  }

  /** The first signal calls `interrupt`; a later one exits without waiting. Gives the way to stop listening. */
  listen(interrupt: () => void): () => void {
    const onSignal = (signal: "SIGINT" | "SIGTERM"): void => {
      if (signal === "SIGINT" && this.foreground.isLent) return
      if (this.#first) {
        if (performance.now() - this.#first.at > ECHO_MILLIS) process.exit(this.#first.code)
        return
      }
      this.#first = { code: 128 + constants.signals[signal], at: performance.now() }
      interrupt()
    }
    process.on("SIGINT", onSignal).on("SIGTERM", onSignal)
    return () => void process.off("SIGINT", onSignal).off("SIGTERM", onSignal)
  }
}
