import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import { hasProperty } from "effect/Predicate"
import * as Stream from "effect/Stream"
import { isExec } from "../exec/exec.js"
import { OutputKey } from "../plan/typeIds.js"
import { isExecError } from "../run/errors/errors.js"
import type { Output } from "../run/output/output.js"
import { isError } from "../text/realms.js"
import type { Evaluator } from "./evaluator.js"
import type { Screen } from "./screen.js"
import type { Runnable, Session } from "./session.js"
import { endsInAssignment } from "./syntax.js"

export interface Parts {
  readonly evaluator: Evaluator
  readonly session: Session
  readonly screen: Screen
  readonly remember: (name: "_" | "_error", value: unknown) => void
}

/** These values are also Effects, but a user who enters one wants to see it and not to run it. */
const isData = (value: unknown): boolean => isError(value) || Option.isOption(value) || Either.isEither(value)

const toRunnable = (value: unknown, screen: Screen): Runnable<unknown> | undefined => {
  if (Effect.isEffect(value)) return isData(value) ? undefined : (value as Runnable<unknown>)
  if (!hasProperty(value, Stream.StreamTypeId)) return undefined
  return Stream.runForEach(value as Stream.Stream<unknown, unknown>, (element) => screen.element(element))
}

const isOutput = (value: unknown): value is Output => hasProperty(value, OutputKey)

/** Ctrl-C also reaches the command, which may die of it before the REPL gets the signal. */
const isCtrlC = (error: unknown): boolean =>
  Cause.isInterruptedException(error) ||
  (isExecError(error) && error._tag === "KilledBySignal" && error.signal === "SIGINT") ||
  (hasProperty(error, "code") && error.code === "ERR_SCRIPT_EXECUTION_INTERRUPTED")

/** What to write instead of a line that belongs in a module or a generator. */
const adviceFor = (error: unknown): string | undefined => {
  const message = hasProperty(error, "message") ? error.message : undefined
  if (message === "yield is not defined")
    return "Enter the Effect by itself, or write await run(effect) for its result."
  if (message !== "Cannot use import statement outside a module") return undefined
  return 'Write const { name } = await import("module"); the library is in scope already.'
}

export type Ending = "ended" | "failed" | "interrupted"

/**
 * Evaluates one entry, runs it if it is an Effect or a Stream, and shows the result. An entry from a file has a `place`,
 * which its error names, and its result is not shown.
 */
export const enter = async (code: string, parts: Parts, signal: AbortSignal, place?: string): Promise<Ending> => {
  const { evaluator, session, screen, remember } = parts
  let prefix = "Uncaught "
  screen.hasShown = false
  try {
    const { value } = await evaluator.evaluate(code)
    if (signal.aborted) return "interrupted"
    const runnable = toRunnable(value, screen)
    if (!runnable) {
      remember("_", value)
      if (value !== undefined && !place) screen.value(value)
    } else if (endsInAssignment(code)) remember("_", value)
    else {
      prefix = ""
      const [result] = await session.run(Effect.map(runnable, (result) => [result]))
      remember("_", result)
      const addsNothing =
        isOutput(result) &&
        (isExec(value) || screen.hasShown || result.stdoutBytes.length + result.stderrBytes.length === 0)
      if (result !== undefined && !addsNothing && !place) screen.value(result)
    }
  } catch (error) {
    if (signal.aborted || isCtrlC(error)) return "interrupted"
    remember("_error", error)
    screen.error(error, place ? `${place}: ` : isExecError(error) ? "" : prefix, adviceFor(error))
    return "failed"
  }
  return "ended"
}
