import type { Plan } from "../plan.js"
import type { Place, Redirection } from "../redirect.js"
import { pipedFdOf, substitutionsOf } from "./substitutions.js"

/** Where a node stands in its command. */
export interface Position {
  readonly isRoot: boolean
  /** The file descriptors that are already set by a pipe, an outer redirect or the runner. */
  readonly decided: ReadonlySet<number>
}

/** One of a region's redirects. */
export interface Offer {
  readonly redirection: Redirection
  /** A general redirect applies once, to the whole command. A redirect for a named program applies to that program. */
  readonly isGeneral: boolean
}

const copiedBy = (place: Place): ReadonlyArray<number> =>
  place._tag === "Tee" ? place.places.flatMap(copiedBy) : place._tag === "Fd" ? [place.fd] : []

/** Whether anything in `plan` would use a descriptor that it inherited. */
const inherits = (plan: Plan, fd: number): boolean => {
  // A substitution does not see its program's own redirects.
  if (substitutionsOf(plan).some((each) => pipedFdOf(each) !== fd && inherits(each.plan, fd))) return true
  for (const redirection of plan.redirections) {
    if (copiedBy(redirection.place).includes(fd)) return true
    if (redirection.fd === fd) return false
  }
  if (!("plans" in plan.body)) return true
  const { _tag, plans } = plan.body
  const users = _tag === "Sequence" || fd > 1 ? plans : fd === 0 ? plans.slice(0, 1) : plans.slice(-1)
  return users.some((user) => inherits(user, fd))
}

/**
 * Selects the region's redirects that apply before the node's own. `offers` is in the order of application. An
 * overridden redirect is dropped, so that it opens no file, unless a later one copies it, as in `>log 2>&1`.
 */
export const regionRedirects = (
  plan: Plan,
  offers: ReadonlyArray<Offer>,
  { isRoot, decided }: Position
): ReadonlyArray<Redirection> => {
  const kept: Array<Redirection> = []
  const wanted = new Map<number, boolean>()
  for (const { redirection, isGeneral } of offers.toReversed()) {
    const { fd, place } = redirection
    if (!(wanted.get(fd) ?? (!decided.has(fd) && inherits(plan, fd)))) continue
    wanted.set(fd, false)
    if (isGeneral && !isRoot) continue
    kept.unshift(redirection)
    for (const copied of copiedBy(place)) if (isRoot || !decided.has(copied)) wanted.set(copied, true)
  }
  // An output that the runner returns was redirected only so that it could be copied. Capture it again.
  const taken = [...decided].filter((fd) => kept.some((redirection) => redirection.fd === fd))
  return [
    ...kept,
    ...taken.map((fd): Redirection => ({ fd, mode: "write", place: { _tag: "Capture", name: undefined } }))
  ]
}
