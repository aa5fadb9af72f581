import { basename } from "node:path"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Tracer from "effect/Tracer"
import { firstWords } from "../../plan/resolve/resolve.js"
import { printable } from "../../text/printable.js"
import { isError } from "../../text/realms.js"
import { isExecError } from "../errors/errors.js"
import { cwdOf } from "../errors/explain.js"
import { commandOf, type Facts, pidOf } from "../errors/facts.js"
import { codeOfVerdict, judge } from "../errors/verdict.js"
import { type RunContext, secretsOf } from "./context.js"

/** Logs the run, and starts its span. The attributes are those of OpenTelemetry's conventions for a CLI's caller. */
export const openSpan = (context: RunContext): Effect.Effect<Tracer.Span> => {
  const { root, spawner } = context
  const setting = { spawner, secrets: secretsOf(context) }
  const args = firstWords(root.node).map((word) => setting.secrets.mask(word))
  const name = basename(args[0] ?? "")
  const command = commandOf(setting, root)
  const attributes = {
    "process.executable.name": name,
    "process.command_args": args,
    "process.command_line": command,
    "process.working_directory": cwdOf(setting, root.node)
  }
  const span = Effect.makeSpan(`exec ${printable(name)}`, { kind: "client", attributes, captureStackTrace: false })
  return Effect.flatMap(Effect.logDebug(`exec ${printable(command)}`), () => span)
}

/** Tracing exporters record an error's message and stack, which in an `ExecError` quote the output. */
const withoutOutput = (error: unknown): Error => {
  const name = isError(error) ? error.name : "Error"
  // The error of a user's own stream or sink may quote what that was given.
  const message = isExecError(error) ? error.headline : "a stream, sink or stage of the command failed"
  const own = isExecError(error) && { _tag: error._tag, code: error.code }
  return Object.assign(new Error(message), { ...own, name, stack: `${name}: ${message}` })
}

export const endSpan = ({ clock }: RunContext, span: Tracer.Span, facts: Facts, cause?: Cause.Cause<unknown>): void => {
  const isInterrupted = cause !== undefined && Cause.isInterruptedOnly(cause)
  const error = cause && !isInterrupted ? Cause.squash(cause) : undefined
  if (facts.children.size > 0) span.attribute("process.pid", pidOf(facts, facts.root))
  const verdict = judge(facts.root, facts.statuses)
  const code = isExecError(error) ? error.code : codeOfVerdict(verdict)
  span.attribute("process.exit.code", code)
  // The conventions want a type for every code but 0, even one that the caller accepts.
  const type = isExecError(error) ? error._tag : verdict.decisive?.status.signal ? "KilledBySignal" : "NonZeroExit"
  if (code !== 0) span.attribute("error.type", type)
  // A stop that the caller asked for is not an error.
  const isError = cause !== undefined && facts.aborted?._tag !== "Stop"
  const exit = !isError ? Exit.void : isInterrupted ? Exit.failCause(cause) : Exit.fail(withoutOutput(error))
  span.end(clock.unsafeCurrentTimeNanos(), exit)
}
