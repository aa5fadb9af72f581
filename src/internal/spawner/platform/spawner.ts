import { resolve } from "node:path"
import type { CommandExecutor } from "@effect/platform/CommandExecutor"
import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Signal } from "../../plan/plan.js"
import { Failure, failureOf } from "../failure.js"
import { ownDirectory } from "../local/system.js"
import type { ProcessRequest, StartedProcess, StartProcess } from "../pumped/process.js"
import { fromProcess, refuseSharedInput } from "../pumped/spawner.js"
import { withSecrets } from "../secrets.js"
import { Spawner } from "../spawner.js"
import { waitAtMost } from "../waiting.js"
import { explainStart, inherits, invocationOf } from "./command.js"
import { systemErrorOf } from "./errors.js"
import { EXECUTOR_NAME, exitOf, kill, type Process, withBackPressure } from "./executor.js"
import { openIn } from "./files.js"
import { findIn } from "./lookup.js"
import { type Start, startOf } from "./start.js"
import * as Tags from "./tags.js"

/**
 * Limits the executor's finalizer, which would wait for the exit for ever. The stop sequence has already run by then.
 */
const RELEASE_MILLIS = 1000

const adapt = (request: ProcessRequest, process: Process): Effect.Effect<StartedProcess, never, Scope.Scope> =>
  Effect.gen(function* () {
    const fork = <A, E>(effect: Effect.Effect<A, E>) => Effect.forkScoped(Effect.interruptible(Effect.exit(effect)))
    if (!inherits(request, 0)) yield* fork(Stream.run(withBackPressure(request.stdin), process.stdin))

    // The platform does not report descendants. But an output that is still open shows that a process is alive.
    let openOutputs = 0
    const output = (fd: number, stream: Stream.Stream<Uint8Array, PlatformError>) => {
      if (inherits(request, fd)) return undefined
      openOutputs++
      return Stream.mapError(stream, (error) => failureOf("Redirect", "cannot read", systemErrorOf(error))).pipe(
        Stream.catchAll((failure) => (failure.detail.endsWith("(ECONNRESET)") ? Stream.empty : Stream.fail(failure))),
        Stream.ensuring(Effect.sync(() => openOutputs--))
      )
    }

    // `kill` also waits for the exit, so it is forked. The scope may be closing just then, so it cannot own the fiber.
    const kills: Array<Fiber.Fiber<void>> = []
    yield* Effect.addFinalizer(() => Fiber.interruptAll(kills))
    let lastSignal: Signal | undefined
    const signal = (name: Signal): Effect.Effect<void> =>
      Effect.gen(function* () {
        lastSignal = name
        kills.push(yield* Effect.forkDaemon(Effect.interruptible(Effect.ignore(kill(process, name)))))
        yield* Effect.yieldNow()
      })
    // Closing the scope also stops the processes that a background command has left in its group.
    if (request.job.lifetime === "started") {
      const sweep = waitAtMost(Effect.ignore(kill(process, request.killSignal)), RELEASE_MILLIS)
      yield* Effect.addFinalizer(() =>
        lastSignal === request.killSignal || lastSignal === "SIGKILL" ? Effect.void : sweep
      )
    }
    return {
      pid: process.pid,
      stdout: output(1, process.stdout),
      stderr: output(2, process.stderr),
      exit: Effect.mapError(exitOf(process), (error) =>
        failureOf("Unknown", "cannot wait for it", systemErrorOf(error))
      ),
      isAlive: Effect.sync(() => openOutputs > 0),
      signal
    }
  })

const starting =
  (start: Start, fs: FileSystem): StartProcess =>
  (request) =>
    Effect.gen(function* () {
      const lacking = request.user ? "Exec.user" : request.job.lifetime === "detached" ? "Exec.detach" : undefined
      if (lacking) return yield* Effect.fail(new Failure("Unsupported", `${EXECUTOR_NAME} has no ${lacking}`))
      yield* refuseSharedInput(request)
      const command = yield* invocationOf(fs, request)
      const scope = yield* Effect.acquireRelease(Scope.make(), (scope) =>
        Effect.flatMap(Effect.forkDaemon(Scope.close(scope, Exit.void)), (fiber) =>
          waitAtMost(Fiber.await(fiber), RELEASE_MILLIS)
        )
      )
      const process = yield* Scope.extend(start(command), scope).pipe(
        Effect.catchAll((error) => Effect.flatMap(explainStart(fs, request, error), Effect.fail))
      )
      return yield* adapt(request, process)
    })

/**
 * A spawner that runs commands through the platform's process service and its `FileSystem`. Both may be real or mocks.
 */
export const layer: Layer.Layer<Spawner, never, CommandExecutor | FileSystem> = Layer.effect(
  Spawner,
  Effect.gen(function* () {
    const fs = yield* Tags.FileSystem
    const start = yield* startOf(yield* Tags.CommandExecutor, fs)
    return fromProcess(starting(start, fs), {
      open: (request) => openIn(fs, request),
      directory: ownDirectory,
      which: (name, lookup) =>
        Effect.map(findIn(fs, name, lookup), (file) =>
          file instanceof Failure ? Option.none() : Option.some(resolve(lookup.cwd ?? ".", file))
        )
    })
  })
).pipe(withSecrets)
