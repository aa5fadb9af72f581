import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as FiberId from "effect/FiberId"
import type * as Scope from "effect/Scope"
import type { Step } from "../../plan/wiring/step.js"
import { Acquisition, Action, type Cancel, Operation } from "../../spawner/operation.js"

/** Where activities run, and where their results go. */
export interface Host {
  /** Starts a fiber at once, with the caller's services. It must not fail, or Effect would log the unmasked error. */
  readonly fork: <A>(effect: Effect.Effect<A>) => Fiber.RuntimeFiber<A>
  /** Handles an event, after those before it. */
  readonly post: (event: () => void) => void
  readonly fail: (cause: Cause.Cause<unknown>, step: Step) => void
}

interface Activity {
  stop: Cancel | undefined
}

/**
 * A group of Effects that a supervisor waits for, and cancels together. Only those with no callback form get a fiber.
 */
export class Activities {
  readonly #running = new Set<Activity>()
  #fibers: Set<Fiber.RuntimeFiber<unknown, unknown>> | undefined
  #isCancelled = false

  constructor(private readonly host: Host) {}

  /** The value is posted to `next`. A failure goes to the host instead, and is blamed on `step`. */
  run<A>(effect: Effect.Effect<A, unknown>, step: Step, next?: (value: A) => void): Cancel {
    const activity: Activity = { stop: undefined }
    const settle = (exit: Exit.Exit<A, unknown>): void => {
      activity.stop = undefined
      this.host.post(() => {
        if (!this.#running.delete(activity)) return
        if (Exit.isSuccess(exit)) next?.(exit.value)
        else this.host.fail(exit.cause, step)
      })
    }
    const follow = (next: Effect.Effect<A, unknown>): void => {
      activity.stop = undefined
      try {
        if (next instanceof Operation) {
          const cancel = next.begin(follow)
          activity.stop ??= cancel
        } else if (next instanceof Action) settle(Exit.succeed(next.act() as A))
        else if (Exit.isExit(next)) settle(next as Exit.Exit<A, unknown>)
        else activity.stop = this.#fork(next, settle)
      } catch (defect) {
        settle(Exit.die(defect))
      }
    }
    if (!this.#isCancelled) {
      this.#running.add(activity)
      follow(effect)
      // The effect may have stopped the run synchronously.
      if (this.#isCancelled) activity.stop?.()
    }
    return () => void (this.#running.delete(activity) && activity.stop?.())
  }

  /** Cancels all of them now, and any that come later. The Effect waits for their finalizers. */
  cancel(): Effect.Effect<void> {
    this.#isCancelled = true
    for (const activity of this.#running) {
      this.#running.delete(activity)
      activity.stop?.()
    }
    return this.#fibers?.size ? Effect.asVoid(Fiber.awaitAll([...this.#fibers])) : Effect.void
  }

  #fork<A>(effect: Effect.Effect<A, unknown>, settle: (exit: Exit.Exit<A, unknown>) => void): Cancel {
    const fiber = this.host.fork(Effect.exit(effect))
    this.#fibers = (this.#fibers ?? new Set()).add(fiber)
    fiber.addObserver((exit) => {
      this.#fibers?.delete(fiber)
      settle(Exit.flatten(exit))
    })
    return () => fiber.unsafeInterruptAsFork(FiberId.none)
  }
}

/**
 * The jobs, files and pipes of a run. It replaces a `Scope`, which is made only for an Effect that is not an
 * `Acquisition`.
 */
export class Resources {
  readonly #releases: Array<() => Effect.Effect<void>> = []

  constructor(private readonly host: Host) {}

  /** The acquisition may begin during this call, before the returned Effect runs. */
  acquire<A, E>(effect: Effect.Effect<A, E, Scope.Scope>): Effect.Effect<A, E> {
    if (!(effect instanceof Acquisition)) return this.#inScope(effect)
    const { result, release } = effect.begin()
    this.#releases.push(release)
    return result
  }

  /** Releases in reverse order of acquisition. A defect in one release does not prevent the others. */
  release(): Effect.Effect<void> {
    const all = this.#releases.splice(0).map((release) => release())
    return all.length === 0 ? Effect.void : all.reduceRight((later, earlier) => Effect.ensuring(later, earlier))
  }

  /** The fiber lives until the release, and so do those that `effect` forks. */
  #inScope<A, E>(effect: Effect.Effect<A, E, Scope.Scope>): Effect.Effect<A, E> {
    return new Operation<A, E>((resume) => {
      const released = Effect.unsafeMakeLatch()
      let isAcquired = false
      const hold = (value: A): Effect.Effect<void> => {
        isAcquired = true
        resume(Exit.succeed(value))
        return released.await
      }
      const fiber = this.host.fork(Effect.exit(Effect.scoped(Effect.flatMap(effect, hold))))
      fiber.addObserver((outer) => {
        const exit = Exit.flatten(outer)
        if (!isAcquired && Exit.isFailure(exit)) resume(Exit.failCause(exit.cause))
      })
      const open = Effect.sync(() => released.unsafeOpen())
      const closed = Effect.flatMap(Effect.zipRight(open, Fiber.await(fiber)), (outer) => {
        const exit = Exit.flatten(outer)
        return isAcquired && Exit.isFailure(exit) && !Cause.isInterruptedOnly(exit.cause)
          ? Effect.orDie(exit)
          : Effect.void
      })
      this.#releases.push(() => closed)
      return () => void (isAcquired || fiber.unsafeInterruptAsFork(FiberId.none))
    })
  }
}
