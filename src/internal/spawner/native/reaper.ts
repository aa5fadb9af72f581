import { clearInterval, setImmediate, setInterval } from "node:timers"
import { signalName } from "../../plan/signals.js"
import type { ExitStatus } from "../job.js"
import type { Libc } from "./libc.js"

const P_ALL = 0
export const WNOHANG = 1
const WEXITED = 4
const WNOWAIT = 0x1000000
/** Where `si_pid` is in a `siginfo_t`, in words. */
const SI_PID = 4

/** For a child that other native code has reaped. Its status is lost, and must not pass for success. */
const LOST: ExitStatus = { code: 255, signal: null }

const statusOf = (raw: number): ExitStatus =>
  (raw & 0x7f) === 0 ? { code: (raw >> 8) & 0xff, signal: null } : { code: null, signal: signalName(raw & 0x7f) }

/** Jest gives tests a copy of `process` that gets no signals, so the children are also polled at this interval. */
const POLL_MILLIS = 100

const raw = new Int32Array(1)

/** Collects the exit of a child, if it has come. */
export const reap = (libc: Libc, pid: number): ExitStatus | undefined => {
  const result = libc.waitpid(pid, raw, WNOHANG)
  return result === 0 ? undefined : result === pid ? statusOf(raw[0] ?? 0) : LOST
}

const info = new Int32Array(32)

/** The first child that has ended and is not yet reaped: 0 if there is none, or -1 if there is no child at all. */
export const peek = (libc: Libc, flags = 0): number =>
  libc.waitid(P_ALL, 0, info.fill(0), WEXITED | WNOHANG | WNOWAIT | flags) || (info[SI_PID] ?? 0)

/** Collects exits on SIGCHLD. It reaps only adopted children, since `child_process` waits for its own. */
export class Reaper {
  readonly #listeners = new Map<number, (status: ExitStatus) => void>()
  /** The children that keep the script alive. */
  readonly #held = new Set<number>()
  #timer: NodeJS.Timeout | undefined

  constructor(private readonly libc: Libc) {}

  /** Returns a function that stops the child from keeping the script alive. */
  adopt(pid: number, listener: (status: ExitStatus) => void): () => void {
    if (!this.#timer) {
      process.on("SIGCHLD", this.#onSignal)
      this.#timer = setInterval(this.#onSignal, POLL_MILLIS)
      // The signal may have come already.
      setImmediate(this.#onSignal)
    }
    this.#listeners.set(pid, listener)
    this.#held.add(pid)
    this.#settle()
    return () => {
      if (this.#listeners.get(pid) === listener && this.#held.delete(pid)) this.#settle()
    }
  }

  #settle(): void {
    if (this.#held.size > 0) this.#timer?.ref()
    else if (this.#listeners.size > 0) this.#timer?.unref()
    else {
      process.off("SIGCHLD", this.#onSignal)
      clearInterval(this.#timer)
      this.#timer = undefined
    }
  }

  #reap(pid: number): void {
    const listener = this.#listeners.get(pid)
    const status = listener && reap(this.libc, pid)
    if (!status) return
    this.#listeners.delete(pid)
    this.#held.delete(pid)
    // This comes first, since the listener may synchronously resume the code that waited.
    this.#settle()
    listener(status)
  }

  /**
   * One SIGCHLD may stand for many exits. `peek` names the next one, which saves a call for each child that still runs.
   */
  readonly #onSignal = (): void => {
    while (this.#listeners.size > 0) {
      const pid = peek(this.libc)
      if (this.#listeners.has(pid)) this.#reap(pid)
      else {
        // A child that was not adopted is first in line, and hides the exits behind it.
        if (pid !== 0) for (const own of [...this.#listeners.keys()]) this.#reap(own)
        break
      }
    }
  }
}
