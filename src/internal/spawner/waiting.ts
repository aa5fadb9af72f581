import * as Effect from "effect/Effect"
import * as Option from "effect/Option"

/** Lets fibers wait for a state that plain code changes. */
export class Changes {
  #waiters = new Set<() => void>()

  notify(): void {
    if (this.#waiters.size === 0) return
    const waiters = this.#waiters
    this.#waiters = new Set()
    for (const wake of waiters) wake()
  }

  /** Runs `attempt` now and after each change, until it gives an Effect to go on with. */
  until<A, E = never>(attempt: () => Effect.Effect<A, E> | undefined): Effect.Effect<A, E> {
    const loop: Effect.Effect<A, E> = Effect.suspend(() => {
      const result = attempt()
      if (result) return result
      // Listening starts here, since the fiber may yield before it gets to wait.
      let wake: (() => void) | undefined
      let hasChanged = false
      const waiter = (): void => {
        hasChanged = true
        wake?.()
      }
      this.#waiters.add(waiter)
      return Effect.async<A, E>((resume) => {
        if (hasChanged) return resume(loop)
        wake = () => resume(loop)
        return Effect.sync(() => this.#waiters.delete(waiter))
      })
    })
    return loop
  }
}

/** Sleeps by the system's clock. Processes do not follow `TestClock`, so waiting for them must not either. */
export const realSleep = (millis: number): Effect.Effect<void> =>
  Effect.async((resume) => {
    if (millis > 2 ** 31 - 1) return
    const timer = setTimeout(() => resume(Effect.void), millis)
    return Effect.sync(() => clearTimeout(timer))
  })

/** `None` if `effect` takes longer than that, by the system's clock. It works inside a finalizer too. */
export const waitAtMost = <A, E>(effect: Effect.Effect<A, E>, millis: number): Effect.Effect<Option.Option<A>, E> =>
  Effect.raceFirst(
    Effect.interruptible(Effect.asSome(effect)),
    Effect.interruptible(Effect.as(realSleep(millis), Option.none<A>()))
  )

const nextTurn = Effect.async<void>((resume) => void setImmediate(resume, Effect.void))

const CALLS_PER_TURN = 64

/**
 * Makes every so many calls of `f` wait for a turn of the event loop. Fibers that only wake one another never reach
 * it, so a copy from memory to memory would keep timers and signals from firing.
 */
export const sharingTurns = <Args extends Array<unknown>, A, E, R>(
  f: (...args: Args) => Effect.Effect<A, E, R>
): typeof f => {
  let calls = 0
  return (...args) => (++calls % CALLS_PER_TURN === 0 ? Effect.flatMap(nextTurn, () => f(...args)) : f(...args))
}

/** Runs `f`'s Effect, where it gives one, for each item. `Effect.forEach` costs more than the few steps that it would run. */
export const inTurn = <A>(items: Iterable<A>, f: (item: A) => Effect.Effect<void> | undefined): Effect.Effect<void> => {
  let all: Effect.Effect<void> | undefined
  for (const item of items) {
    const next = f(item)
    if (next) all = all ? Effect.flatMap(all, () => next) : next
  }
  return all ?? Effect.void
}
