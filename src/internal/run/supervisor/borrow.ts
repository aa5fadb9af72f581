import * as Cause from "effect/Cause"
import type { Borrow } from "../../plan/redirect.js"
import { descendants, type Step } from "../../plan/wiring/step.js"
import { abortFor, type Run } from "./context.js"

const borrowsOf = ({ pumps }: Step): Array<Borrow> =>
  pumps
    .flatMap((pump): ReadonlyArray<object> => (pump._tag === "Feed" ? [pump.input] : pump.outlets))
    .flatMap((place: { readonly borrow?: Borrow }) => place.borrow ?? [])

/**
 * Reserves the user's streams that are not Effect's, and returns a function that releases them. If one is unusable, it
 * aborts the run, releases them all and returns `undefined`.
 */
export const borrowStreams = (run: Run): (() => void) | undefined => {
  let hasFailed = false
  const failAt = (step: Step) => (error: unknown) => {
    hasFailed = true
    run.abort(abortFor(step, Cause.fail(error)))
  }
  const returns = descendants(run.context.root).flatMap((step) => borrowsOf(step).map((borrow) => borrow(failAt(step))))
  const giveBack = (): void => {
    for (const each of returns) each()
  }
  return hasFailed ? void giveBack() : giveBack
}
