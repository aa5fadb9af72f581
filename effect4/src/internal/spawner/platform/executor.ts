import * as Effect from "effect/Effect"
import * as Effectable from "effect/Effectable"
import { identity } from "effect/Function"
import type { PlatformError } from "effect/PlatformError"
import type * as ChildProcess from "effect/process/ChildProcess"
import type { ChildProcessHandle, ChildProcessSpawner } from "effect/process/ChildProcessSpawner"
import type { Scope } from "effect/Scope"
import type { Signal } from "../../plan/plan.js"
import type { ExitStatus } from "../job.js"
import { nextTurn } from "../waiting.js"
import type { Invocation } from "./command.js"
import * as Tags from "./tags.js"

export type Executor = ChildProcessSpawner["Service"]
export type Process = ChildProcessHandle

export const EXECUTOR_NAME = "Effect's ChildProcessSpawner"

/**
 * The prototype that `ChildProcess.make` uses. Importing that module would slow every import of the package's index.
 */
const prototype = {
  ...Effectable.Prototype<ChildProcess.StandardCommand>({
    label: "Command",
    evaluate() {
      return Tags.CommandExecutor.use((executor) => executor.spawn(this))
    }
  }),
  "~effect/process/ChildProcess": "~effect/process/ChildProcess"
}

/**
 * Effect's finalizer would signal the group of a process that has ended, and so kill a daemon that the process started.
 */
const leaveIfEnded = (process: Process): Effect.Effect<void> =>
  Effect.ignore(Effect.flatMap(process.isRunning, (isRunning) => (isRunning ? Effect.void : process.unref)))

export const spawn = (
  executor: Executor,
  { argv: [command, ...args], env, extendEnv, cwd, stdio }: Invocation
): Effect.Effect<Process, PlatformError, Scope> => {
  const options: ChildProcess.CommandOptions = { cwd, env: Object.fromEntries(env), extendEnv, ...stdio }
  return Effect.tap(
    executor.spawn(Object.assign(Object.create(prototype), { _tag: "StandardCommand", command, args, options })),
    // Node closes an output one turn after its end, and a run must not return while it still holds a file descriptor.
    (process) => Effect.addFinalizer(() => Effect.andThen(nextTurn, leaveIfEnded(process)))
  )
}

export const kill = (process: Process, signal: Signal): Effect.Effect<void, PlatformError> =>
  process.kill({ killSignal: signal as ChildProcess.Signal })

export const exitOf = (process: Process): Effect.Effect<ExitStatus, PlatformError> =>
  Effect.map(process.exitStatus, (status) =>
    status._tag === "Exited" ? { code: status.code, signal: null } : { code: null, signal: status.signal }
  )

/** Effect 4's sink applies back-pressure by itself. */
export const withBackPressure = identity
