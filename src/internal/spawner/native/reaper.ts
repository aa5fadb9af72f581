import { clearInterval, setInterval } from "node:timers"
import { signalName } from "../../plan/signals.js"
import type { ExitStatus } from "../job.js"
import type { Launched } from "../local/engine.js"
import type { Libc } from "./libc.js"

const P_ALL = 0
const WNOHANG = 1
const WEXITED = 4
const WNOWAIT = 0x1000000
/** Where `si_pid` is in a `siginfo_t`, in words. */
const SI_PID = 4

/** For a child that other native code has reaped. Its status is lost, and must not pass for success. */
const LOST: ExitStatus = { code: 255, signal: null }

const statusOf = (raw: number): ExitStatus =>
  (raw & 0x7f) === 0 ? { code: (raw >> 8) & 0xff, signal: null } : { code: null, signal: signalName(raw & 0x7f) }

/** Collects the exits of this engine's children, and of no others: `child_process` waits for its own. */
export class Reaper {
  readonly #listeners = new Map<number, Array<(status: ExitStatus) => void>>()
  /** Those that keep this program alive. */
  readonly #held = new Set<number>()
  readonly #info = new Int32Array(32)
  readonly #status = new Int32Array(1)
  /** It never fires. A listener for a signal does not keep the event loop alive, so this does. */
  #keepAlive: NodeJS.Timeout | undefined

  constructor(private readonly libc: Libc) {}

  /** Listening starts before `spawn` does, so that no exit goes unannounced. */
  adopt(spawn: () => number): Launched {
    if (!this.#keepAlive) {
      process.on("SIGCHLD", this.#onSignal)
      this.#keepAlive = setInterval(() => {}, 2 ** 31 - 1)
    }
    try {
      const pid = spawn()
      const listeners: Array<(status: ExitStatus) => void> = []
      this.#listeners.set(pid, listeners)
      this.#held.add(pid)
      const unref = (): void => {
        if (this.#listeners.get(pid) === listeners && this.#held.delete(pid)) this.#settle()
      }
      return { pid, onExit: (listener) => listeners.push(listener), unref }
    } finally {
      this.#settle()
    }
  }

  #settle(): void {
    if (this.#held.size > 0) this.#keepAlive?.ref()
    else if (this.#listeners.size > 0) this.#keepAlive?.unref()
    else {
      process.off("SIGCHLD", this.#onSignal)
      clearInterval(this.#keepAlive)
      this.#keepAlive = undefined
    }
  }

  #reap(pid: number): void {
    const result = this.libc.waitpid(pid, this.#status, WNOHANG)
    if (result === 0) return
    const status = result === pid ? statusOf(this.#status[0] ?? 0) : LOST
    const listeners = this.#listeners.get(pid) ?? []
    this.#listeners.delete(pid)
    this.#held.delete(pid)
    for (const listener of listeners) listener(status)
  }

  /** One signal may stand for many exits. A peek names the next, which spares a call for each child that still runs. */
  readonly #onSignal = (): void => {
    while (this.#listeners.size > 0) {
      const result = this.libc.waitid(P_ALL, 0, this.#info.fill(0), WEXITED | WNOHANG | WNOWAIT)
      const pid = this.#info[SI_PID] ?? 0
      if (this.#listeners.has(pid)) this.#reap(pid)
      else {
        // Another's child is first in line, and hides those behind it.
        if (result !== 0 || pid !== 0) for (const own of [...this.#listeners.keys()]) this.#reap(own)
        break
      }
    }
    this.#settle()
  }
}
