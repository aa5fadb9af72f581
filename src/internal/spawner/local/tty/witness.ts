import { type ChildProcess, spawn } from "node:child_process"
import { performance } from "node:perf_hooks"
import * as Effect from "effect/Effect"
import type { Signal } from "../../../plan/plan.js"
import { signalName } from "../../../plan/signals.js"
import { waitAtMost } from "../../waiting.js"
import { descriptorOfGuard, forgetCtrlC } from "../guard/guard.js"
import { checkRoomToSpawn } from "../opening.js"

// A terminal signals this program's whole group, but `kill` may have signalled this program alone, and Node does not say
// which it was. So a shell waits in the group, and ends with the number of the first signal that it gets.

/** It also tells the guard of a Ctrl-C, which this program may not survive. */
const SCRIPT = `trap '' TSTP TTIN TTOU PIPE; trap 'exit 1' HUP; trap 'echo "~" >&3; exit 2' INT; trap 'exit 15' TERM
read -r _; exit 0`
const ENDING = new Set<Signal>(["SIGHUP", "SIGINT", "SIGTERM"])
const ANSWER_MILLIS = 1000

/** A signal that this program's whole group got. */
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
    // A stop then sends its signal at once.
    return undefined
  }
}

/** A witness acts on a signal before it sees its input end, so its exit is an answer that is up to date. */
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

/** Call it before a child joins this program's group. The Effect gives the last signal that the group got since. */
export const witnessSignals = (): Effect.Effect<Heard | undefined> => {
  current ??= start()
  const before = last
  return Effect.map(waitAtMost(Effect.promise(ask), ANSWER_MILLIS), () => (last === before ? undefined : last))
}
