import { clearInterval, setInterval } from "node:timers"
import { makeRunMain, type Teardown } from "@effect/platform/Runtime"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { ReportError } from "../command/events/reportError.js"
import { mustBeEffect } from "../command/given.js"
import { PromptError } from "../command/prompts/prompts.js"
import { describe, errorsOf, shownBugs } from "../command/result/explain.js"
import { CommandFailed } from "../command/result/failed.js"
import type { Censor } from "../command/result/toJson.js"
import { INTERRUPTED } from "../command/result/verdict.js"
import type { LayerOptions } from "../command/service.js"
import { show } from "../command/stdio/show.js"
import { accounted } from "../command/suite.js"
import { LendInterrupt } from "../run/enclosing.js"
import { type ExecError, isExecError } from "../run/errors/errors.js"
import { flushStdio } from "../spawner/local/io/stdio.js"
import { currentSecrets, provideSecrets } from "../spawner/secrets.js"
import { printableLines } from "../text/printable.js"
import { isError } from "../text/realms.js"
import { type Services, services } from "./layer.js"
import { Signals } from "./signals.js"

/** These errors have complete messages, so they are printed without a stack trace. */
const isExpected = (error: unknown): error is ExecError | CommandFailed =>
  isExecError(error) || error instanceof CommandFailed

/** As in a shell, nothing is printed when a command dies because its reader closed the pipe. */
const isBrokenPipe = (error: unknown): boolean =>
  isExecError(error) && error._tag === "KilledBySignal" && error.signal === "SIGPIPE"

const isReportError = (defect: unknown): boolean => defect instanceof ReportError

/** On Effect 4 an error can choose its exit status and ask not to be logged, as those of `effect/cli` do. */
const markOf = (error: unknown, name: "errorExitCode" | "errorReported"): unknown =>
  Reflect.get(Object(error), `~effect/Runtime/${name}`)

const reportErrors = (cause: Cause.Cause<unknown>): Array<unknown> =>
  Array.from(Cause.defects(cause)).filter(isReportError)

/**
 * The script's own cause, without any `ReportError`. It is rebuilt only if needed, because rebuilding may lose its
 * spans.
 */
const ownPart = (cause: Cause.Cause<unknown>): Cause.Cause<unknown> =>
  reportErrors(cause).length === 0
    ? cause
    : Cause.match(cause, {
        onEmpty: Cause.empty as Cause.Cause<unknown>,
        onFail: Cause.fail,
        onDie: (defect) => (isReportError(defect) ? Cause.empty : Cause.die(defect)),
        onInterrupt: Cause.interrupt,
        onSequential: (left, right) => Cause.sequential(left, right),
        onParallel: (left, right) => Cause.parallel(left, right)
      })

/** What a logger prints of an error, made safe to show. */
const forLog = (error: Error, mask: Censor): Error => {
  const safe = (text: string) => printableLines(mask(text))
  const copy = new Error(safe(error.message), isError(error.cause) ? { cause: forLog(error.cause, mask) } : {})
  return Object.assign(copy, { name: safe(error.name), stack: safe(error.stack ?? "") })
}

const report = (whole: Cause.Cause<unknown>, mask: Censor): Effect.Effect<void> =>
  Effect.gen(function* () {
    const tell = (error: unknown) => show("stderr", `${describe(error, mask)}\n`)
    const cause = ownPart(whole)
    const errors = errorsOf(cause).filter((error) => markOf(error, "errorReported") !== false)
    const isKnown = (error: unknown) => error instanceof PromptError || shownBugs.has(error as object)
    if (errors.every((error) => isExpected(error) || isKnown(error)))
      errors.filter((error) => !isBrokenPipe(error)).forEach(tell)
    else {
      const parts = Cause.prettyErrors(cause).map((error) => Cause.fail(forLog(error, mask)))
      yield* Effect.logError(parts.reduce((left, right) => Cause.sequential(left, right)))
    }
    reportErrors(whole).forEach(tell)
  })

const exitStatus = (exit: Exit.Exit<unknown, unknown>): number => {
  if (Exit.isSuccess(exit)) return 0
  const cause = ownPart(exit.cause)
  if (Cause.isInterrupted(cause) && Cause.isInterruptedOnly(cause)) return INTERRUPTED
  const [error] = errorsOf(cause)
  const chosen = markOf(error, "errorExitCode")
  if (typeof chosen === "number") return chosen
  // POSIX keeps only the low byte, and a failure must not come out as 0.
  return (isExpected(error) && (process.platform === "win32" ? error.code : error.code & 0xff)) || 1
}

/** The options of `Command.layer`, and those of the platform's `NodeRuntime.runMain`. */
export interface MainOptions extends LayerOptions {
  /** Do not print the error that the script fails with. */
  readonly disableErrorReporting?: boolean | undefined
  /** Leave the loggers as they are. By default, on Effect 3, the default logger is replaced with the pretty one. */
  readonly disablePrettyLogger?: boolean | undefined
  /** Chooses the exit code, overriding the library's choice. It is called after all output is flushed. */
  readonly teardown?: Teardown | undefined
}

/**
 * Runs a script with `NodeExec.layer`, and sets the exit code.
 *
 * If the script fails with an `ExecError` or `CommandFailed`, the message is printed and the error's `code` is the exit
 * code. An `Error` result that was neither raised nor allowed sets the exit code too. Ctrl-C exits with 130, SIGTERM
 * with 143, and SIGHUP with 129. A `ReportError` is printed, and exits with 1 if nothing else failed.
 *
 * @example
 * ```ts
 * import { $, Command, NodeExec, Reporter } from "effect-cmd"
 *
 * NodeExec.runMain(Command.step("build", $`npm run build`), { reporters: [Reporter.live] })
 * ```
 */
export const runMain = <A, E>(effect: Effect.Effect<A, E, Services>, options?: MainOptions): void => {
  const { disableErrorReporting, disablePrettyLogger, teardown, ...layerOptions } = options ?? {}
  const signals = new Signals()
  const program = accounted("program", mustBeEffect("NodeExec.runMain", effect))
  const served = Effect.scopedWith((scope) =>
    Effect.flatMap(Scope.extend(services(layerOptions), scope), (context) => Effect.provide(program, context))
  ).pipe(Effect.provideService(LendInterrupt, signals.foreground.lend))
  /** Set for as long as a failure is still to be reported. */
  let mask: Censor | undefined
  const reportOnce = (exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> => {
    const told = mask && Exit.isFailure(exit) ? report(exit.cause, mask) : Effect.void
    mask = undefined
    return told
  }
  const main = Effect.flatMap(currentSecrets, (secrets) => {
    if (!disableErrorReporting) mask = secrets.mask
    return Effect.onExit(served, reportOnce)
  }).pipe(provideSecrets)
  const platformOptions = { disableErrorReporting: true, disablePrettyLogger }
  const start = makeRunMain(({ fiber }) => {
    const keepAlive = setInterval(() => {}, 2 ** 31 - 1)
    const stopListening = signals.listen(() => fiber.unsafeInterruptAsFork(fiber.id()))
    fiber.addObserver((exit) =>
      // Effect 4 runs no finalizer of a fiber that was given something other than an Effect.
      Effect.runFork(Effect.zipRight(reportOnce(exit), flushStdio)).addObserver(() => {
        clearInterval(keepAlive)
        const leave = (status: number): void => void (status === 0 || process.exit(status))
        if (teardown) teardown(exit, leave)
        else leave(signals.code ?? exitStatus(exit))
        stopListening()
      })
    )
  })
  // The fiber starts at once, and must not get ahead of the signal handlers.
  start(Effect.zipRight(Effect.yieldNow(), main), platformOptions)
}
