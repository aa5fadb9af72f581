import { basename } from "node:path"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Tracer from "effect/Tracer"
import { firstWords } from "../plan/resolve.js"
import { mask } from "../plan/secrets.js"
import { isExecError } from "./errors.js"
import { cwdOf } from "./explain.js"
import type { RunState } from "./state.js"

type Restore = <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>

/**
 * Runs `body`, uninterruptibly, as a span. The attributes are those of OpenTelemetry's conventions for a process, and
 * the span never holds the output.
 */
export const traced = <A extends { readonly output: { readonly code: number } }, E>(
  run: RunState,
  body: (span: Tracer.Span, restore: Restore) => Effect.Effect<A, E>
): Effect.Effect<A, E> => {
  const { root, secrets, clock } = run.around
  const args = firstWords(root.node).map((word) => mask(word, secrets))
  const name = basename(args[0] ?? "")
  const command = run.commandOf(root)
  const attributes = {
    "process.executable.name": name,
    "process.command_args": args,
    "process.command_line": command,
    "process.working_directory": cwdOf(run.around, root.node)
  }
  return Effect.uninterruptibleMask((restore) =>
    Effect.flatMap(Effect.makeSpan(`exec ${name}`, { attributes, captureStackTrace: false }), (span) =>
      Effect.onExit(Effect.zipRight(Effect.logDebug(`exec ${command}`), body(span, restore)), (exit) =>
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
          span.end(clock.unsafeCurrentTimeNanos(), wasStopped ? Exit.void : Exit.asVoid(exit))
        })
      )
    )
  )
}
