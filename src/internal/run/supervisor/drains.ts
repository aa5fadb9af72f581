import { performance } from "node:perf_hooks"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { Drain, Step } from "../../plan/wiring/step.js"
import { inTurn, Operation } from "../../spawner/operation.js"
import { Changes, realSleep, sharingTurns, waitAtMost } from "../../spawner/waiting.js"
import type { Activities } from "./activities.js"
import type { Channels } from "./channels.js"
import type { Run } from "./context.js"
import { openOutlet, type Writer } from "./outlets.js"
import type { Timers } from "./timers.js"

/** How long a descendant may hold a finished command's pipes before the run goes on without it. */
const LINGER_MILLIS = 1000
/** How long a sink or the screen gets to take the last output of a stopped command. */
const DELIVERY_MILLIS = 1000

const isDrain = (user: object): user is Drain => "outlets" in user

/** Copies a run's pipes to their outlets. Copying continues during a stop, to collect what a process writes last. */
export class Drains {
  readonly #open = new Set<Drain>()
  readonly #endedAt = new Map<Step, number>()
  readonly #changes = new Changes()

  constructor(
    private readonly run: Run,
    private readonly channels: Channels,
    private readonly timers: Timers,
    private readonly activities: Activities
  ) {}

  /** Copies a pipe to its outlets, until it ends or none of them wants more. */
  start(drain: Drain): void {
    const { activities } = this
    const { step, from } = drain
    const source = this.channels.get(from)
    const writers = drain.outlets.map((outlet) => openOutlet(this.run, activities, drain, outlet))
    const wanting = new Set(writers)
    this.#open.add(drain)

    const close = (): void =>
      void activities.run(
        inTurn(writers, ({ end }) => end?.()),
        step,
        () =>
          activities.run(this.release(drain), step, () => {
            this.#open.delete(drain)
            this.#changes.notify()
          })
      )
    const deliver = (bytes: Uint8Array, index: number): void => {
      const writer = writers[index] as Writer
      activities.run(wanting.has(writer) ? writer.write(bytes) : Exit.succeed(false), step, (isWanted) => {
        if (!isWanted) wanting.delete(writer)
        if (index + 1 < writers.length) return deliver(bytes, index + 1)
        this.timers.noteDelivery(from.pipe)
        // During a stop, keep reading, so that the process ends from the signal and not from a closed pipe.
        return wanting.size > 0 || this.run.facts.aborted ? read() : close()
      })
    }
    // A plug-in's descriptor may never have to wait, and would then keep timers and signals from firing.
    const nextRead = source.read instanceof Operation ? () => source.read : sharingTurns(() => source.read)
    const read = (): void =>
      void activities.run(nextRead(), step, (bytes) => {
        if (!bytes) return close()
        this.timers.noteOutput(from.pipe)
        deliver(bytes, 0)
      })
    if (writers.length > 0) read()
    else close()
  }

  release(drain: Drain): Effect.Effect<void> {
    for (const outlet of drain.outlets) if (outlet._tag === "Capture") this.run.context.captured.writerDone(outlet.name)
    return this.channels.release(drain)
  }

  noteEnd(step: Step): void {
    if (this.#open.size > 0) this.#endedAt.set(step, performance.now())
  }

  /** Calls `next` once everything that an ended `Step` wrote has been delivered. */
  settle(step: Step, work: Activities, next: () => void): void {
    const drain = this.#firstOpenIn(step)
    if (!drain) return void next()
    const patience = (this.#endedAt.get(drain.step) ?? 0) + LINGER_MILLIS - performance.now()
    const stopLingering = work.run(realSleep(Math.max(0, patience)), step, () =>
      work.run(this.channels.get(drain.from).handOff, step)
    )
    work.run(
      this.#until(() => !this.#open.has(drain)),
      step,
      () => {
        stopLingering()
        this.settle(step, work, next)
      }
    )
  }

  /** Delivers the remaining output after the processes have been stopped. */
  finish(): Effect.Effect<void> {
    return Effect.gen(this, function* () {
      this.run.context.captured.liftBackPressure()
      yield* this.channels.closeWhere(
        ({ _tag, mode, users }) => _tag === "Pipe" && mode === "write" && !users.some(isDrain)
      )
      // Only a descendant that could not be found or killed still holds one of these.
      const held = [...this.#open].filter(({ from }) => !from.pipe.write.users.some(isDrain))
      yield* Effect.forEach(held, ({ from }) => this.channels.get(from).handOff, { concurrency: "unbounded" })
      if (this.#open.size > 0)
        yield* waitAtMost(
          this.#until(() => this.#open.size === 0),
          DELIVERY_MILLIS
        )
      yield* this.activities.cancel()
    })
  }

  #until(condition: () => boolean): Effect.Effect<void> {
    return this.#changes.until(() => (condition() ? Exit.void : undefined))
  }

  /** Inner drains come first, as they may feed outer ones. */
  #firstOpenIn(step: Step): Drain | undefined {
    if (this.#open.size === 0) return undefined
    for (const child of step.children) {
      const inner = this.#firstOpenIn(child)
      if (inner) return inner
    }
    return step.pumps.findLast((pump): pump is Drain => isDrain(pump) && this.#open.has(pump))
  }
}
