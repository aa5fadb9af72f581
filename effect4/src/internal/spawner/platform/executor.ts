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

/** That of `ChildProcess.make`. Every script that imports the package's index would pay for loading its module. */
const prototype = {
  ...Effectable.Prototype<ChildProcess.StandardCommand>({
    label: "Command",
    evaluate() {
      return Tags.CommandExecutor.use((executor) => executor.spawn(this))
    }
  }),
  "~effect/process/ChildProcess": "~effect/process/ChildProcess"
}

/** Effect's release would signal the group of a process that has ended, and so end a daemon that it was run to start. */
const leaveIfEnded = (process: Process): Effect.Effect<void> =>
  Effect.ignore(Effect.flatMap(process.isRunning, (isRunning) => (isRunning ? Effect.void : process.unref)))

export const spawn = (
  executor: Executor,
  { argv: [command, ...args], env, extendEnv, cwd, stdio }: Invocation
): Effect.Effect<Process, PlatformError, Scope> => {
  const options: ChildProcess.CommandOptions = { cwd, env: Object.fromEntries(env), extendEnv, ...stdio }
  return Effect.tap(
    executor.spawn(Object.assign(Object.create(prototype), { _tag: "StandardCommand", command, args, options })),
    // Node closes an output in the turn after its end, and a run must not return while it holds a descriptor.
    (process) => Effect.addFinalizer(() => Effect.andThen(nextTurn, leaveIfEnded(process)))
  )
}

export const kill = (process: Process, signal: Signal): Effect.Effect<void, PlatformError> =>
  process.kill({ killSignal: signal as ChildProcess.Signal })

export const exitOf = (process: Process): Effect.Effect<ExitStatus, PlatformError> =>
  Effect.map(process.exitStatus, (status) =>
    status._tag === "Exited" ? { code: status.code, signal: null } : { code: null, signal: status.signal }
  )

/** Effect 4's sink waits for room by itself. */
export const withBackPressure = identity
