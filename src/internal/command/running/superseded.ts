import { isDeepStrictEqual } from "node:util"
import { isExec } from "../../exec/exec.js"
import type { CmdResult } from "../result/result.js"

// `Effect.retry` around `Command.raise` gives a result for each attempt. When a later attempt succeeds, the earlier
// failures are marked as superseded.

/** What makes two results those of the same step. */
export interface Identity {
  /** The enclosing step's frame, or else the `Command` service. */
  readonly parent: object
  readonly name: string
  /** A wrapped function's arguments, or the `Exec` that is the body. */
  readonly args: ReadonlyArray<unknown>
}

interface Failure {
  /** A weak reference, because the results of a step that keeps failing would pile up. */
  readonly result: WeakRef<CmdResult>
  readonly args: Identity["args"]
}

/** Enough for any schedule that a summary could list. */
const MOST_KEPT = 1000

const identities = new WeakMap<CmdResult, Identity>()
const raised = new WeakMap<object, Map<string, ReadonlyArray<Failure>>>()

export const supersede = (result: CmdResult): void => void Object.assign(result, { superseded: true })

export const noteRaised = (result: CmdResult): void => {
  const identity = identities.get(result)
  if (!identity) return
  const { parent, name, args } = identity
  const byName = raised.get(parent) ?? new Map<string, ReadonlyArray<Failure>>()
  raised.set(
    parent,
    byName.set(name, [...(byName.get(name) ?? []).slice(-MOST_KEPT), { result: new WeakRef(result), args }])
  )
}

/** An `Exec` has no fields to compare, so its command line is compared. */
const areSame = (...both: [Identity["args"], Identity["args"]]): boolean => {
  const [a, b] = both.map((args) => args.map((arg) => (isExec(arg) ? String(arg) : arg)))
  return isDeepStrictEqual(a, b)
}

/**
 * Call this when a step starts, because only a failure from before then can be an earlier attempt. Call the returned
 * function with the step's result.
 */
export const asLaterTry = (identity: Identity): ((result: CmdResult) => void) => {
  const byName = raised.get(identity.parent)
  const earlier = byName?.get(identity.name)?.filter(({ args }) => areSame(args, identity.args)) ?? []
  return (result) => {
    if (result.status === "Error") identities.set(result, identity)
    if (result.status === "Error" || earlier.length === 0) return
    for (const failure of earlier.map(({ result }) => result.deref())) if (failure) supersede(failure)
    const rest = byName?.get(identity.name)?.filter((failure) => !earlier.includes(failure)) ?? []
    if (rest.length > 0) byName?.set(identity.name, rest)
    else byName?.delete(identity.name)
  }
}
