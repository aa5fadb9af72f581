import * as Effect from "effect/Effect"
import type { Signal } from "../plan/plan.js"
import { nullDescriptor } from "./descriptor.js"
import type { Child } from "./job.js"

/** Above any real process id, so that a script which signals a pretended id harms nothing. */
let lastPid = 10_000_000

export const pretendPid = (): number => ++lastPid

/** The ids of a process that leads a session of its own. */
export const pretendIds = (pid: number): Child["ids"] => Effect.succeed({ pgid: pid, sid: pid, tty: null })

/** A child with no process behind it, which ignores signals. */
export const pretendChild = (exit: Child["exit"]): Child => {
  const pid = pretendPid()
  const channel = { read: nullDescriptor, write: nullDescriptor }
  return {
    pid,
    exit,
    channel,
    ids: pretendIds(pid),
    signal: () => Effect.void,
    stop: () => Effect.void,
    disown: Effect.void
  }
}

/** Signals that, unless handled, leave a process alive. */
const harmless = ["SIGCHLD", "SIGCONT", "SIGINFO", "SIGSTOP", "SIGTSTP", "SIGTTIN", "SIGTTOU", "SIGURG", "SIGWINCH"]

export const isFatal = (signal: Signal): boolean => !harmless.includes(signal)
