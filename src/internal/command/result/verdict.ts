import * as Cause from "effect/Cause"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import { errorsOf, exitCodeOf } from "./explain.js"
import { type CmdResult, type Codes, decidedBy, type Fields, grade, isCmdResult, wasMade } from "./result.js"

/** The part of a result that follows from how the body ended. */
export type Verdict = Pick<CmdResult, "status" | "code" | "color" | "value" | "error" | "cause"> &
  Pick<Fields, "name" | "note" | "stdout" | "stderr">

export const INTERRUPTED = 130

export const wasInterrupted = <A, E>(exit: Exit.Exit<A, E>): exit is Exit.Failure<A, E> =>
  Exit.isFailure(exit) && Cause.isInterruptedOnly(exit.cause)

/** Within a span, Effect puts each error behind a proxy. */
const asThrown = (cause: Cause.Cause<unknown>): Cause.Cause<unknown> =>
  Cause.match(cause, {
    onEmpty: Cause.empty as Cause.Cause<unknown>,
    onFail: (error) => Cause.fail(Cause.originalError(error)),
    onDie: (defect) => Cause.die(Cause.originalError(defect)),
    onInterrupt: Cause.interrupt,
    onSequential: (left, right) => Cause.sequential(left, right),
    onParallel: (left, right) => Cause.parallel(left, right)
  })

const ofExit = (exit: Exit.Exit<unknown, unknown>, codes: Codes | undefined): Verdict => {
  if (Exit.isSuccess(exit) && isCmdResult(exit.value)) {
    const { error, cause } = exit.value
    const fields = decidedBy(exit.value)
    return { ...fields, ...grade(fields, codes), value: fields.value, error, cause }
  }
  if (Exit.isSuccess(exit)) return { ...grade({}, codes), value: exit.value, error: undefined, cause: undefined }
  const cause = asThrown(exit.cause)
  const graded = wasInterrupted(exit)
    ? grade({ code: INTERRUPTED })
    : grade({ code: exitCodeOf(errorsOf(cause)[0]) }, codes)
  return { ...graded, value: undefined, error: Option.getOrUndefined(Cause.failureOption(cause)), cause }
}

/** `failures` are the children's `Error` results that were neither raised nor allowed. */
export const judge = (
  exit: Exit.Exit<unknown, unknown>,
  failures: ReadonlyArray<CmdResult>,
  codes: Codes | undefined
): Verdict => {
  const verdict = ofExit(exit, codes)
  const returned = Exit.isSuccess(exit) && isCmdResult(exit.value) ? exit.value : undefined
  // If the body returns a changed copy of a failure, such as `{ ...result, status: "Warning" }`, the original counts as
  // handled. The two are matched by their shared `children` array.
  const failure = failures.find(({ children }) => children !== returned?.children)
  // A body that makes its own result is assumed to have handled its children's failures.
  const isExcused = returned !== undefined && wasMade(returned)
  if (!failure || isExcused || verdict.status === "Error") return verdict
  return { ...grade({ status: "Error", code: failure.code }), value: verdict.value, error: undefined, cause: undefined }
}
