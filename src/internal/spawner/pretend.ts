import * as Effect from "effect/Effect"
import type { Signal } from "../plan/plan.js"
import type { Failure } from "./failure.js"
import type { Child, ExitStatus } from "./job.js"

/** Above any real process id, so that a program which signals it harms nothing. */
let lastPid = 10_000_000

export const pretendPid = (): number => ++lastPid

/** A child with no process behind it. */
export const pretendChild = (
  exit: Effect.Effect<ExitStatus, Failure>,
  onSignal: (signal: Signal) => void = () => {}
): Child => {
  const pid = pretendPid()
  const signal = (name: Signal): Effect.Effect<void> => Effect.sync(() => onSignal(name))
  return {
    pid,
    exit,
    ids: Effect.succeed({ pgid: pid, sid: pid, tty: null }),
    signal,
    stop: signal,
    disown: Effect.void
  }
}

/** Signals that, unless handled, leave a process alive. */
const harmless = ["SIGCHLD", "SIGCONT", "SIGINFO", "SIGSTOP", "SIGTSTP", "SIGTTIN", "SIGTTOU", "SIGURG", "SIGWINCH"]

export const isFatal = (signal: Signal): boolean => !harmless.includes(signal)
