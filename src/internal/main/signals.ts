import { closeSync } from "node:fs"
import { constants } from "node:os"
import { performance } from "node:perf_hooks"
import { isatty } from "node:tty"
import { ForegroundCount } from "./foregroundCount.js"

/** One Ctrl-C can arrive several times: from the terminal, and again from each wrapper such as `npm run`. */
const ECHO_MILLIS = 1000

/** `signal-exit`, which many packages load, listens only to run its hooks. Its versions 4 and 3 each keep a count. */
const passiveListeners = (): number =>
  [Reflect.get(globalThis, Symbol.for("signal-exit emitter")), Reflect.get(process, "__signal_exit_emitter__")].reduce(
    (sum: number, emitter?: { readonly count?: number }) => sum + (emitter?.count ?? 0),
    0
  )

/** A server may take SIGHUP as the order to reload. */
const handlesHangUpItself = (): boolean => process.listenerCount("SIGHUP") > 1 + passiveListeners()

/**
 * After a terminal closes, every write to it fails, and Node aborts on exit because it cannot reset the terminal's
 * modes.
 */
const outliveTerminal = (terminals: ReadonlyArray<number>): void => {
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {})
  process.once("exit", () => {
    for (const fd of terminals) if (!isatty(fd)) closeSync(fd)
  })
}

/** Handles SIGINT, SIGTERM and SIGHUP while a script runs. */
export class Signals {
  readonly foreground: ForegroundCount = new ForegroundCount()
  #first: { readonly code: number; readonly at: number } | undefined

  /** The exit code for the first signal, if one has arrived. */
  get code(): number | undefined {
    return this.#first?.code
  }

  /**
   * The first signal calls `interrupt`. A later signal, other than SIGHUP, exits at once. Returns a function that stops
   * listening.
   */
  listen(interrupt: () => void): () => void {
    const terminals = [0, 1, 2].filter((fd) => isatty(fd))
    let isHungUp = false
    const onSignal = (signal: "SIGINT" | "SIGTERM" | "SIGHUP"): void => {
      if (signal === "SIGHUP") {
        if (isHungUp || handlesHangUpItself()) return
        isHungUp = true
        outliveTerminal(terminals)
      }
      if (signal === "SIGINT" && this.foreground.isLent) return
      if (this.#first) {
        if (signal !== "SIGHUP" && performance.now() - this.#first.at > ECHO_MILLIS) process.exit(this.#first.code)
        return
      }
      this.#first = { code: 128 + constants.signals[signal], at: performance.now() }
      interrupt()
    }
    process.on("SIGINT", onSignal).on("SIGTERM", onSignal).on("SIGHUP", onSignal)
    return () => void process.off("SIGINT", onSignal).off("SIGTERM", onSignal).off("SIGHUP", onSignal)
  }
}
