import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Option from "effect/Option"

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

const LONGEST_TIMER_MILLIS = 2 ** 31 - 1

/** Sleeps by the system's clock. Processes do not follow `TestClock`, so waiting for them must not either. */
export const realSleep = (millis: number): Effect.Effect<void> =>
  Effect.async((resume) => {
    if (millis > LONGEST_TIMER_MILLIS) return
    const timer = setTimeout(() => resume(Effect.void), millis)
    return Effect.sync(() => clearTimeout(timer))
  })

/** Gives whether `fiber` has ended within that time, by the system's clock. */
export const endsWithin = <A, E>(fiber: Fiber.RuntimeFiber<A, E>, millis: number): Effect.Effect<boolean> =>
  Effect.async((resume) => {
    if (fiber.unsafePoll()) return resume(Effect.succeed(true))
    const finish = (hasEnded: boolean): void => {
      clearTimeout(timer)
      if (!hasEnded) fiber.removeObserver(onEnd)
      resume(Effect.succeed(hasEnded))
    }
    const onEnd = (): void => finish(true)
    const timer = millis > LONGEST_TIMER_MILLIS ? undefined : setTimeout(finish, millis, false)
    fiber.addObserver(onEnd)
    return Effect.sync(() => finish(false))
  })

/** `None` if `effect` takes longer than that, by the system's clock. It works inside a finalizer too. */
export const waitAtMost = <A, E>(effect: Effect.Effect<A, E>, millis: number): Effect.Effect<Option.Option<A>, E> =>
  Effect.acquireUseRelease(
    Effect.forkDaemon(Effect.interruptible(effect)),
    (fiber) =>
      Effect.flatMap(endsWithin(fiber, millis), (): Effect.Effect<Option.Option<A>, E> => {
        const exit = fiber.unsafePoll()
        return exit ? Effect.asSome(exit) : Effect.succeedNone
      }),
    (fiber) => (fiber.unsafePoll() ? Effect.void : Fiber.interrupt(fiber))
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
