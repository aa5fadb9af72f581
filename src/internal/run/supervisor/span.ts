import { basename } from "node:path"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Tracer from "effect/Tracer"
import { firstWords } from "../../plan/resolve/resolve.js"
import { printable } from "../../text/printable.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import { isExecError } from "../errors/errors.js"
import { cwdOf } from "../errors/explain.js"
import type { RunState } from "./state.js"

type Restore = <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>

/** Exporters record an error's message and stack, and an `ExecError`'s quote the output. */
const forSpan = (exit: Exit.Exit<unknown, unknown>, { mask }: Secrets): Exit.Exit<void, unknown> => {
  if (Exit.isSuccess(exit) || Cause.isInterruptedOnly(exit.cause)) return Exit.asVoid(exit)
  const error = Cause.squash(exit.cause)
  const name = error instanceof Error ? error.name : "Error"
  // The error of a user's own stream or sink may quote what that was given.
  const message = isExecError(error) ? mask(error.headline) : "a stream, sink or stage of the command failed"
  const own = isExecError(error) && { _tag: error._tag, code: error.code }
  return Exit.fail(Object.assign(new Error(message), { ...own, name, stack: `${name}: ${message}` }))
}

/**
 * Runs `body`, uninterruptibly, as a span. The attributes are those of OpenTelemetry's conventions for a process, and
 * the span never holds the output.
 */
export const traced = <A extends { readonly output: { readonly code: number } }, E>(
  run: RunState,
  body: (span: Tracer.Span, restore: Restore) => Effect.Effect<A, E>
): Effect.Effect<A, E> => {
  const { root, clock } = run.context
  const args = firstWords(root.node).map((word) => run.secrets.mask(word))
  const name = basename(args[0] ?? "")
  const command = run.commandOf(root)
  const attributes = {
    "process.executable.name": name,
    "process.command_args": args,
    "process.command_line": command,
    "process.working_directory": cwdOf(run, root.node)
  }
  return Effect.uninterruptibleMask((restore) =>
    Effect.flatMap(Effect.makeSpan(`exec ${printable(name)}`, { attributes, captureStackTrace: false }), (span) =>
      Effect.onExit(Effect.zipRight(Effect.logDebug(`exec ${printable(command)}`), body(span, restore)), (exit) =>
        Effect.sync(() => {
          const error = Exit.isFailure(exit) && exit.cause._tag === "Fail" ? exit.cause.error : undefined
          if (run.children.size > 0) span.attribute("process.pid", run.pidOf(root))
          if (Exit.isSuccess(exit)) span.attribute("process.exit.code", exit.value.output.code)
          if (isExecError(error)) {
            span.attribute("process.exit.code", error.code)
            span.attribute("error.type", error._tag)
          }
          // A stop that was asked for is no error.
          const wasStopped = run.aborted?._tag === "Stop" && error !== undefined
          span.end(clock.unsafeCurrentTimeNanos(), wasStopped ? Exit.void : forSpan(exit, run.secrets))
        })
      )
    )
  )
}
