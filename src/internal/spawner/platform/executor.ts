// The calls to the platform's executor. Effect 4 has a `ChildProcessSpawner` in its place, so this file has a twin.
import type * as Platform from "@effect/platform/CommandExecutor"
import type { PlatformError } from "@effect/platform/Error"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as HashMap from "effect/HashMap"
import * as Option from "effect/Option"
import type { Scope } from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Signal } from "../../plan/plan.js"
import { isSignal } from "../../plan/signals.js"
import type { ExitStatus } from "../job.js"
import type { Invocation } from "./command.js"
import { standardCommand } from "./standardCommand.js"

export type Executor = Platform.CommandExecutor
export type Process = Platform.Process

export const EXECUTOR_NAME = "the platform's CommandExecutor"

export const spawn = (
  executor: Executor,
  { argv: [command, ...args], env, extendEnv, cwd, stdio }: Invocation
): Effect.Effect<Process, PlatformError, Scope> =>
  executor.start(
    standardCommand({
      command,
      args,
      env: HashMap.fromIterable(env),
      extendEnv,
      cwd: Option.fromNullable(cwd),
      shell: false,
      ...stdio,
      gid: Option.none(),
      uid: Option.none()
    })
  )

export const kill = (process: Process, signal: Signal): Effect.Effect<void, PlatformError> =>
  process.kill(signal as Platform.Signal)

/** The platform reports a signal only in the text of an error. */
export const exitOf = (process: Process): Effect.Effect<ExitStatus, PlatformError> =>
  Effect.matchEffect(process.exitCode, {
    onSuccess: (code) => Effect.succeed({ code, signal: null }),
    onFailure: (error) => {
      const signal = /signal: (SIG\w+)$/.exec(error.message)?.[1]
      return isSignal(signal) ? Effect.succeed({ code: null, signal }) : Effect.fail(error)
    }
  })

/**
 * The platform's sink applies back-pressure only between two elements of a chunk, so each chunk gets an empty element.
 */
export const withBackPressure = <E>(input: Stream.Stream<Uint8Array, E>): Stream.Stream<Uint8Array, E> =>
  Stream.mapChunks(input, Chunk.append(new Uint8Array(0)))
