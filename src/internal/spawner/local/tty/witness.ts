import { type ChildProcess, spawn } from "node:child_process"
import { performance } from "node:perf_hooks"
import * as Effect from "effect/Effect"
import type { Signal } from "../../../plan/plan.js"
import { signalName } from "../../../plan/signals.js"
import { waitAtMost } from "../../waiting.js"
import { descriptorOfGuard, forgetCtrlC } from "../guard/guard.js"
import { checkRoomToSpawn } from "../io/opening.js"

// A terminal signals the script's whole group, but `kill` may signal the script alone, and Node does not say which
// happened. So a shell, the witness, waits in the group. It exits with the number of the first signal that it gets.

/** The witness also tells the guard of a Ctrl-C, which the script may not survive. */
const SCRIPT = `trap '' TSTP TTIN TTOU PIPE; trap 'exit 1' HUP; trap 'echo "~" >&3; exit 2' INT; trap 'exit 15' TERM
read -r _; exit 0`
const ENDING = new Set<Signal>(["SIGHUP", "SIGINT", "SIGTERM"])
const ANSWER_MILLIS = 1000

/** A signal that the script's whole process group got. */
export interface Heard {
  readonly signal: Signal
  /** By `performance.now`. */
  readonly at: number
}

interface Witness {
  readonly process: ChildProcess
  readonly ended: Promise<unknown>
}

let current: Witness | undefined
let last: Heard | undefined
/** The witnesses that were asked, and have yet to answer. */
let answers: Promise<unknown> | undefined

const start = (): Witness | undefined => {
  const stdio = ["pipe", "ignore", "ignore", descriptorOfGuard() ?? "ignore"] as const
  try {
    checkRoomToSpawn(stdio)
    const child = spawn("/bin/sh", ["-c", SCRIPT, "effect-cmd"], { stdio: [...stdio], cwd: "/", env: {} })
    child.on("error", () => {}).unref()
    const input: { unref?: () => void } & NodeJS.EventEmitter = child.stdin ?? child
    input.on("error", () => {}).unref?.()
    if (child.pid === undefined) return void child.stdin?.destroy()
    const onExit = (code: number | null, killedBy: Signal | null): void => {
      const signal = killedBy ?? signalName(code ?? 0)
      child.stdin?.destroy()
      if (ENDING.has(signal)) last = { signal, at: performance.now() }
      if (signal === "SIGINT") forgetCtrlC()
      if (current?.process === child) current = ENDING.has(signal) ? start() : undefined
    }
    return { process: child, ended: new Promise((resolve) => child.on("exit", onExit).on("exit", resolve)) }
  } catch {
    // Without a witness, a stop sends its signal at once.
    return undefined
  }
}

/**
 * Closes the witness's input and waits for its exit. The witness handles a pending signal first, so the answer is up to
 * date.
 */
const ask = (): Promise<unknown> => {
  const asked = current
  if (answers || !asked) return answers ?? Promise.resolve()
  current = start()
  asked.process.stdin?.destroy()
  answers = asked.ended.then(() => {
    answers = undefined
  })
  return answers
}

/**
 * Call this before a child joins the script's group. The Effect returns the last signal that the group got since the
 * call.
 */
export const witnessSignals = (): Effect.Effect<Heard | undefined> => {
  current ??= start()
  const before = last
  return Effect.map(waitAtMost(Effect.promise(ask), ANSWER_MILLIS), () => (last === before ? undefined : last))
}
