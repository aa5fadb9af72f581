import { performance } from "node:perf_hooks"
import * as Effect from "effect/Effect"
import type { Signal } from "../../plan/plan.js"
import { signalNumber } from "../../plan/signals.js"
import { realSleep, waitAtMost } from "../waiting.js"
import { sendSignal } from "./system.js"
import type { Entry } from "./table/entry.js"
import { needsPs } from "./table/table.js"
import type { Tree } from "./tree.js"
import type { Heard } from "./tty/witness.js"

const GIVE_UP_AFTER_MILLIS = 1000
const LONGEST_POLL_MILLIS = 100
const FIRST_PS_MILLIS = 500
/** What is left for `killSignal`, after a Ctrl-C has used up the grace period. */
const LAST_CHANCE_MILLIS = 1000
/** How long a hang-up gets to work, before `killSignal` follows. */
const HANG_UP_MILLIS = 2000

/** A child that is to be stopped. */
export interface Target {
  readonly tree: Tree
  /** Waits for the end of the child itself, and is `undefined` after it. */
  readonly exit: () => Effect.Effect<unknown> | undefined
  readonly graceMillis: number
  readonly hasTerminal: boolean
  /** The last signal that it got as a member of this program's own group. */
  readonly heard: Effect.Effect<Heard | undefined>
}

const has = (mask: number, signal: Signal): boolean =>
  signalNumber(signal) < 32 && (mask & (1 << (signalNumber(signal) - 1))) !== 0

/** Only a child's own exit is announced, so its descendants are polled. `ps` is costly, so it runs ever more rarely. */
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
 * Many programs take a second signal as the order to quit at once. So those that had a Ctrl-C are left to act on it.
 * Gives what remains of the grace period.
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
 * Programs that are made for a terminal expect to end by its hang-up, and shells ignore SIGTERM. Others would die of
 * SIGHUP in the middle of their clean-up, so each process gets the signal that it is ready for.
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
    const first = Math.min(graceMillis / 2, HANG_UP_MILLIS)
    yield* waitUntil(target, first)
    for (const pid of tree.pids) if (hungUp.has(pid)) sendSignal(pid, signal)
    yield* waitUntil(target, graceMillis - first)
  })

/** Sends `signal`, and SIGKILL after the grace period. Gives the ids of the processes that outlive even that. */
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
