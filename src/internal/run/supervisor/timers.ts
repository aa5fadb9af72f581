import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Pipe, Step } from "../../plan/wiring/step.js"
import type { Run } from "./context.js"

interface Idleness {
  sinceMillis: number
  /** How many drains are waiting for a slow reader. A command that is held up is not idle. */
  heldUp: number
}

/** The timeouts of a run, by Effect's `Clock`. Each aborts the run when it is due. */
export class Timers {
  readonly #idleness = new Map<Step, Idleness>()

  constructor(private readonly run: Run) {}

  /** The timers for the timeouts that are set on this `Step` itself. */
  of(step: Step): ReadonlyArray<Effect.Effect<void>> {
    const { timeout, idleTimeout } = step.node.own
    const timers: Array<Effect.Effect<void>> = []
    if (timeout) {
      const expire = (): void => this.run.abort({ _tag: "Timeout", step, kind: "total", after: timeout })
      timers.push(Effect.map(this.run.context.clock.sleep(timeout), expire))
    }
    if (idleTimeout) timers.push(this.#idleTimer(step, idleTimeout))
    return timers
  }

  noteOutput({ watchers }: Pipe): void {
    for (const step of watchers) this.#of(step).heldUp++
  }

  noteDelivery({ watchers }: Pipe): void {
    for (const step of watchers) {
      this.#of(step).heldUp--
      this.#of(step).sinceMillis = this.run.context.clock.unsafeCurrentTimeMillis()
    }
  }

  #of(step: Step): Idleness {
    const idleness = this.#idleness.get(step) ?? {
      sinceMillis: this.run.context.clock.unsafeCurrentTimeMillis(),
      heldUp: 0
    }
    this.#idleness.set(step, idleness)
    return idleness
  }

  #idleTimer(step: Step, after: Duration.Duration): Effect.Effect<void> {
    const { clock } = this.run.context
    const idleness = this.#of(step)
    const watch: Effect.Effect<void> = Effect.suspend(() => {
      const idleFor = idleness.heldUp > 0 ? 0 : clock.unsafeCurrentTimeMillis() - idleness.sinceMillis
      const left = Duration.toMillis(after) - idleFor
      if (left > 0) return Effect.zipRight(clock.sleep(Duration.millis(left)), watch)
      return Effect.sync(() => this.run.abort({ _tag: "Timeout", step, kind: "idle", after }))
    })
    return watch
  }
}
