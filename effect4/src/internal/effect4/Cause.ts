import * as Cause from "effect/Cause"

/** True of an empty cause too, which `hasInterruptsOnly` is not. */
export const isInterruptedOnly = (cause: Cause.Cause<unknown>): boolean => cause.reasons.every(Cause.isInterruptReason)

export const failures = <E>(cause: Cause.Cause<E>): Array<E> =>
  cause.reasons.filter(Cause.isFailReason).map(({ error }) => error)

export const defects = (cause: Cause.Cause<unknown>): Array<unknown> =>
  cause.reasons.filter(Cause.isDieReason).map(({ defect }) => defect)

/** `Cause.combine` would drop a reason that equals an earlier one. */
export const sequential = <E>(left: Cause.Cause<E>, right: Cause.Cause<E>): Cause.Cause<E> =>
  Cause.fromReasons([...left.reasons, ...right.reasons])

/** Effect 4 puts no error behind a proxy. */
export const originalError = <E>(error: E): E => error

interface Cases<Z, E> {
  readonly onEmpty: Z
  readonly onFail: (error: E) => Z
  readonly onDie: (defect: unknown) => Z
  readonly onInterrupt: (id: number | undefined) => Z
  readonly onSequential: (left: Z, right: Z) => Z
  readonly onParallel: (left: Z, right: Z) => Z
}

/** A cause is now a list of reasons, and no tree. */
export const match = <Z, E>(cause: Cause.Cause<E>, cases: Cases<Z, E>): Z =>
  cause.reasons
    .map((reason) => {
      if (reason._tag === "Fail") return cases.onFail(reason.error)
      return reason._tag === "Die" ? cases.onDie(reason.defect) : cases.onInterrupt(reason.fiberId)
    })
    .reduce((left, right) => cases.onSequential(left, right), cases.onEmpty)

/** Whether the cause is one failure and nothing else. */
export const isFailType = (cause: Cause.Cause<unknown>): boolean => cause.reasons.length === 1 && Cause.hasFails(cause)

/** What `Cause.squash` makes of an interruption. Effect 4 has no class for it. */
export const isInterruptedException = (error: unknown): boolean =>
  error instanceof Error && error.message === (Cause.squash(Cause.interrupt()) as Error).message
