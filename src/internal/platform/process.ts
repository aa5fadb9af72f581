import type { StandardCommand } from "@effect/platform/Command"
import type * as Executor from "@effect/platform/CommandExecutor"
import type { PlatformError } from "@effect/platform/Error"
import * as Effect from "effect/Effect"
import * as Inspectable from "effect/Inspectable"
import type * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import type { Signal } from "../plan/plan.js"
import { isSignal } from "../plan/signals.js"
import { Failure } from "../spawner/failure.js"
import type { Service } from "../spawner/spawner.js"
import { errnoError } from "./errno.js"
import { commandError, lostError } from "./errors.js"
import { lastOf, type Stages } from "./job.js"
import { launch, type Running, stdoutOf } from "./launch.js"
import { makeSpool } from "./spool.js"

const TypeId: Executor.ProcessTypeId = Symbol.for("@effect/platform/Process") as Executor.ProcessTypeId

/** Succeeds with any exit code, and fails if a signal ended the process. */
export const exitCodeOf = (stage: StandardCommand, running: Running): Executor.Process["exitCode"] =>
  Effect.flatMap(running.exit, ({ code, signal }) =>
    signal === null
      ? Effect.succeed(code as Executor.ExitCode)
      : Effect.fail(
          commandError("exitCode", stage, new Error(`Process interrupted due to receipt of signal: ${signal}`))
        )
  )

const kill = (stage: StandardCommand, running: Running, signal: Signal): Effect.Effect<void, PlatformError> =>
  Effect.gen(function* () {
    const { child } = running
    const failed = (failure: Failure): PlatformError => lostError("kill", stage, failure)
    if (!isSignal(signal)) return yield* Effect.fail(failed(new Failure("InvalidArgument", `${signal} is no signal`)))
    if (running.hasExited() && child.isGone && (yield* child.isGone)) {
      return yield* Effect.fail(commandError("kill", stage, new Error("Failed to kill process")))
    }
    // The platform would wait for ever on a process that ignores SIGTERM.
    yield* signal === "SIGTERM" ? child.stop(signal) : Effect.mapError(child.signal(signal, "tree"), failed)
    yield* running.exit
  })

/** As in Node, a write fails if the process closes its input, but not if it had exited before. */
const stdinOf = (stage: StandardCommand, running: Running): Executor.Process["stdin"] => {
  const write = (chunk: Uint8Array): Effect.Effect<boolean, PlatformError> =>
    Effect.suspend(() =>
      running.hasExited()
        ? Effect.succeed(false)
        : Effect.filterOrFail(running.write(chunk), Boolean, () =>
            commandError("toWritable", stage, errnoError("write", "EPIPE"))
          )
    )
  return Sink.ensuring(Sink.ignoreLeftover(Sink.forEachWhile(write)), running.closeStdin)
}

export const startProcess = (
  spawner: Service,
  stages: Stages
): Effect.Effect<Executor.Process, PlatformError, Scope.Scope> =>
  Effect.gen(function* () {
    const [stdout, stderr, last] = [makeSpool(), makeSpool(), lastOf(stages)]
    const running = yield* launch(spawner, stages, stages[0].stdin, { stdout: stdout.input, stderr: stderr.input })
    const { pid } = running.child
    const inherited = {
      ...Inspectable.BaseProto,
      [TypeId]: TypeId,
      toJSON: () => ({ _id: "@effect/platform/CommandExecutor/Process", pid })
    } as const
    const own: Omit<Executor.Process, keyof typeof inherited> = {
      pid: pid as Executor.ProcessId,
      exitCode: exitCodeOf(last, running),
      isRunning: Effect.sync(() => !running.hasExited()),
      kill: (signal = "SIGTERM") => kill(last, running, signal),
      stdin: stages[0].stdin === "pipe" ? stdinOf(stages[0], running) : Sink.drain,
      stdout: stdoutOf(stages, running, stdout.output),
      stderr: Stream.mapError(stderr.output, (failure) => lostError("fromReadable(stderr)", last, failure))
    }
    return Object.assign(Object.create(inherited) as typeof inherited, own)
  })
