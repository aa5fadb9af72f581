import { performance } from "node:perf_hooks"
import * as Effect from "effect/Effect"
import type { Signal } from "../../plan/plan.js"
import { signalNumber } from "../../plan/signals.js"
import { GIVE_UP_AFTER_MILLIS, hangUpMillis } from "../stopping.js"
import { realSleep, waitAtMost } from "../waiting.js"
import { sendSignal } from "./system.js"
import type { Entry } from "./table/entry.js"
import { needsPs } from "./table/table.js"
import type { Tree } from "./tree.js"
import type { Heard } from "./tty/witness.js"

const LONGEST_POLL_MILLIS = 100
const FIRST_PS_MILLIS = 500
/** The time that `killSignal` still gets after a Ctrl-C has used up the grace period. */
const LAST_CHANCE_MILLIS = 1000

/** A child that is to be stopped. */
export interface Target {
  readonly tree: Tree
  /** An Effect that waits for the child's own exit, or `undefined` if it has exited. */
  readonly exit: () => Effect.Effect<unknown> | undefined
  readonly graceMillis: number
  readonly hasTerminal: boolean
  /** The last signal that it got as a member of the script's process group. */
  readonly heard: Effect.Effect<Heard | undefined>
}

const has = (mask: number, signal: Signal): boolean =>
  signalNumber(signal) < 32 && (mask & (1 << (signalNumber(signal) - 1))) !== 0

/**
 * Waits for the tree to end. Descendants send no exit event, so they are polled. `ps` is costly, so its intervals grow.
 */
const waitUntil = ({ tree, exit }: Target, millis: number, isOver = () => tree.isKnownToBeGone): Effect.Effect<void> =>
  Effect.gen(function* () {
    const start = performance.now()
    const elapsed = (): number => performance.now() - start
    let nextReading = needsPs() ? FIRST_PS_MILLIS : 0
    for (let pause = 2; !isOver() && elapsed() < millis; pause = Math.min(pause * 2, LONGEST_POLL_MILLIS)) {
      const [running, left] = [exit(), millis - elapsed()]
      yield* running ? waitAtMost(running, Math.min(LONGEST_POLL_MILLIS, left)) : realSleep(Math.min(pause, left))
      const isDue = elapsed() >= nextReading
      if (isDue) nextReading *= 3
      yield* isDue ? tree.refresh : tree.probe
    }
  })

/**
 * Many programs quit at once on a second signal. So processes that got a Ctrl-C first get time to act on it. Returns
 * what remains of the grace period.
 */
const afterCtrlC = (target: Target): Effect.Effect<number> =>
  Effect.gen(function* () {
    const { tree, graceMillis } = target
    const heard = yield* target.heard
    const left = (): number => (heard ? heard.at + graceMillis - performance.now() : 0)
    if (!heard || left() <= 0) return graceMillis
    yield* tree.refresh
    yield* waitUntil(target, left(), () => tree.members.every(({ ignored }) => has(ignored, heard.signal)))
    return Math.max(left(), Math.min(graceMillis, LAST_CHANCE_MILLIS))
  })

/**
 * Stops a tree on a terminal. Terminal programs expect SIGHUP, and shells ignore SIGTERM. But SIGHUP would kill other
 * programs in the middle of their clean-up. So each process gets the signal that it is prepared for.
 */
const hangUp = (target: Target, signal: Signal, graceMillis: number): Effect.Effect<void> =>
  Effect.gen(function* () {
    const { tree } = target
    const hungUp = new Set<number>()
    const expectsIt = ({ ignored, caught }: Entry): boolean =>
      has(ignored, signal) || (signal === "SIGTERM" && has(caught, "SIGHUP"))
    yield* tree.end(() => {
      for (const { pid } of tree.members.filter(expectsIt)) hungUp.add(pid)
      for (const pid of tree.pids) sendSignal(pid, hungUp.has(pid) ? "SIGHUP" : signal)
    })
    const first = hangUpMillis(graceMillis)
    yield* waitUntil(target, first)
    for (const pid of tree.pids) if (hungUp.has(pid)) sendSignal(pid, signal)
    yield* waitUntil(target, graceMillis - first)
  })

/** Sends `signal`, and SIGKILL after the grace period. Returns the ids of the processes that survive both. */
export const stopTree = (target: Target, signal: Signal): Effect.Effect<ReadonlyArray<number>> =>
  Effect.gen(function* () {
    const { tree } = target
    const end = (name: Signal, millis: number): Effect.Effect<void> =>
      Effect.zipRight(
        tree.end(() => tree.send(name)),
        waitUntil(target, millis)
      )
    if (signal !== "SIGKILL") {
      const graceMillis = yield* afterCtrlC(target)
      yield* target.hasTerminal ? hangUp(target, signal, graceMillis) : end(signal, graceMillis)
    }
    if (!tree.isKnownToBeGone) yield* end("SIGKILL", GIVE_UP_AFTER_MILLIS)
    yield* tree.refresh
    return tree.pids
  })
