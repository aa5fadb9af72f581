import * as Effect from "effect/Effect"
import * as Effectable from "effect/Effectable"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"

// These are ordinary Effects, but a run's supervisor can also call them directly, without a fiber. The callback belongs
// to the Effect and not to its descriptor or child, so a plug-in that replaces the Effect is never bypassed.

export type Resume<A, E> = (result: Effect.Effect<A, E>) => void
export type Cancel = () => void

/** As `Effect.async`. */
export class Operation<A, E = never> extends Effectable.Class<A, E> {
  constructor(readonly begin: (resume: Resume<A, E>) => Cancel | undefined) {
    super()
  }

  commit(): Effect.Effect<A, E> {
    return Effect.async((resume) => {
      const cancel = this.begin(resume)
      return cancel && Effect.sync(cancel)
    })
  }
}

/** As `Effect.sync`. */
export class Action extends Effectable.Class<void> {
  constructor(readonly act: () => void) {
    super()
  }

  commit(): Effect.Effect<void> {
    return Effect.sync(this.act)
  }
}

export interface Acquiring<A, E> {
  /** An `Exit`, unless there is something to wait for. */
  readonly result: Effect.Effect<A, E>
  /** Runs whether `result` succeeds or fails. */
  readonly release: () => Effect.Effect<void>
}

/** As `Effect.acquireRelease`. */
export class Acquisition<A, E> extends Effectable.Class<A, E, Scope.Scope> {
  constructor(readonly begin: () => Acquiring<A, E>) {
    super()
  }

  commit(): Effect.Effect<A, E, Scope.Scope> {
    const begun = Effect.acquireRelease(Effect.sync(this.begin), ({ release }) => release())
    return Effect.flatMap(begun, ({ result }) => result)
  }
}

export const isSuccess = <A, E, R>(effect: Effect.Effect<A, E, R>): effect is Exit.Success<A, E> =>
  Exit.isExit(effect) && Exit.isSuccess(effect)

/** Like an uninterruptible `Effect.flatMap`, but calls `f` synchronously if `effect` is already a success. */
export const eagerly = <A, B, E>(
  effect: Effect.Effect<A, E>,
  f: (value: A) => Effect.Effect<B, E>
): Effect.Effect<B, E> => (isSuccess(effect) ? f(effect.value) : Effect.uninterruptible(Effect.flatMap(effect, f)))

/** Runs in order the Effects that `f` returns for the items. If they are all `Action`s, the result is an `Action`. */
export const inTurn = <A>(items: Iterable<A>, f: (item: A) => Effect.Effect<void> | undefined): Effect.Effect<void> => {
  const all: Array<Effect.Effect<void>> = []
  for (const item of items) {
    const next = f(item)
    if (next && next !== Effect.void) all.push(next)
  }
  if (all.length <= 1) return all[0] ?? Effect.void
  return all.every((each) => each instanceof Action)
    ? new Action(() => all.forEach((each) => each.act()))
    : all.reduce((first, second) => Effect.flatMap(first, () => second))
}
