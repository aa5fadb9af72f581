import { clearTimeout, setImmediate, setTimeout } from "node:timers"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Option from "effect/Option"
import { afterCaller, observe } from "./fibers.js"
import { Operation, type Resume } from "./operation.js"

type Attempt<A, E> = () => Effect.Effect<A, E> | undefined

/** Lets fibers and callbacks wait for a state that plain code changes. */
export class Changes {
  #waiters: Set<() => void> | undefined

  notify(): void {
    const waiters = this.#waiters
    if (!waiters) return
    this.#waiters = undefined
    for (const wake of waiters) wake()
  }

  /** Runs `attempt` now and after each change, until it returns an Effect. Then runs that Effect. */
  until<A, E = never>(attempt: Attempt<A, E>): Effect.Effect<A, E> {
    return new Until(this, attempt)
  }

  /** Calls `waiter` at the next change. */
  once(waiter: () => void): void {
    this.#waiters = (this.#waiters ?? new Set()).add(waiter)
  }

  off(waiter: () => void): void {
    this.#waiters?.delete(waiter)
  }
}

const retry = <A, E>(changes: Changes, attempt: Attempt<A, E>, resume: Resume<A, E>): (() => void) => {
  let isCancelled = false
  const waiter = (): void => {
    const result = isCancelled ? undefined : attempt()
    if (result) resume(result)
    else if (!isCancelled) changes.once(waiter)
  }
  waiter()
  return () => {
    isCancelled = true
    changes.off(waiter)
  }
}

class Until<A, E> extends Operation<A, E> {
  constructor(
    private readonly changes: Changes,
    private readonly attempt: Attempt<A, E>
  ) {
    super((resume) => retry(changes, attempt, resume))
  }

  /** The fiber runs `attempt` itself, so that a fiber which is interrupted as it wakes has consumed nothing. */
  override commit(): Effect.Effect<A, E> {
    const result = this.attempt()
    if (result) return result
    // Listening starts here, since the fiber may yield before it gets to wait.
    let wake: (() => void) | undefined
    let hasChanged = false
    const waiter = (): void => {
      hasChanged = true
      wake?.()
    }
    this.changes.once(waiter)
    return Effect.async<A, E>((resume) => {
      if (hasChanged) return resume(this)
      wake = () => resume(afterCaller(this))
      return Effect.sync(() => this.changes.off(waiter))
    })
  }
}

const LONGEST_TIMER_MILLIS = 2 ** 31 - 1

/** Sleeps by the system's clock. Processes do not follow `TestClock`, so waiting for them must not either. */
export const realSleep = (millis: number): Effect.Effect<void> =>
  new Operation((resume) => {
    const timer = millis > LONGEST_TIMER_MILLIS ? undefined : setTimeout(resume, millis, Effect.void)
    return () => clearTimeout(timer)
  })

/** Returns whether `fiber` ends within `millis`, by the system's clock. */
export const endsWithin = <A, E>(fiber: Fiber.RuntimeFiber<A, E>, millis: number): Effect.Effect<boolean> =>
  Effect.async((resume) => {
    if (fiber.unsafePoll()) return resume(Effect.succeed(true))
    const timer = millis > LONGEST_TIMER_MILLIS ? undefined : setTimeout(() => finish(false), millis)
    const forget = observe(fiber, () => finish(true))
    const finish = (hasEnded: boolean): void => {
      clearTimeout(timer)
      if (!hasEnded) forget()
      resume(Effect.succeed(hasEnded))
    }
    return Effect.sync(() => finish(false))
  })

/** Returns `None` if `effect` takes longer than `millis`, by the system's clock. It works inside a finalizer too. */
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

export const nextTurn: Effect.Effect<void> = Effect.async((resume) => void setImmediate(resume, Effect.void))

const CALLS_PER_TURN = 64

/**
 * Makes every 64th call of `f` wait for a turn of the event loop. Fibers that only wake one another never yield to the
 * event loop, so a copy from memory to memory would block timers and signals.
 */
export const sharingTurns = <Args extends Array<unknown>, A, E, R>(
  f: (...args: Args) => Effect.Effect<A, E, R>
): typeof f => {
  let calls = 0
  return (...args) => (++calls % CALLS_PER_TURN === 0 ? Effect.flatMap(nextTurn, () => f(...args)) : f(...args))
}
