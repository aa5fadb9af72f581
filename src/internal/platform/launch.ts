import type { PlatformError } from "@effect/platform/Error"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { type Descriptor, nullDescriptor, streamOf, toBytes, writeAll } from "../spawner/descriptor.js"
import type { Failure } from "../spawner/failure.js"
import { memoryPipe } from "../spawner/memoryPipe.js"
import { currentSecrets } from "../spawner/secrets.js"
import type { Service } from "../spawner/spawner.js"
import { lostError, spawnError } from "./errors.js"
import { callOf, type Input, lastOf, type Stages, wire } from "./job.js"
import { checkCall } from "./program.js"
import { type Bytes, type Started, type Supervised, supervise } from "./supervise.js"

/** Where the last stage's outputs are copied to. */
export interface Outputs {
  readonly stdout: Descriptor
  readonly stderr: Descriptor
}

export interface Running extends Supervised {
  /** Returns `false` once the process has stopped reading. */
  readonly write: (chunk: Uint8Array) => Effect.Effect<boolean, PlatformError>
  readonly closeStdin: Effect.Effect<void>
}

const launchJob = (spawner: Service, stages: Stages, input: Input, outputs: Outputs): Started<Running> =>
  Effect.gen(function* () {
    for (const stage of stages) {
      const problem = checkCall(stage.command, callOf(stage))
      if (problem) return yield* Effect.fail(spawnError(stage, problem))
    }
    const last = lastOf(stages)
    const wired = wire(stages, input, yield* currentSecrets)
    const running = yield* supervise(spawner, wired.job, {
      spawnError: (failure) => spawnError(stages[failure.about.program ?? -1] ?? last, failure),
      lostError: (method, failure) => lostError(method, last, failure),
      // The platform stops the group of a process that still runs or exited non-zero, and leaves any other alone.
      isLeftAlone: (status) => status !== undefined && !status.code
    })
    for (const name of ["stdout", "stderr"] as const) {
      yield* running.copy(name, running.ends.get(wired[name]) ?? nullDescriptor, outputs[name])
    }
    const stdin = running.ends.get(wired.stdin) ?? nullDescriptor
    const write = (chunk: Uint8Array) =>
      Effect.mapError(stdin.write(toBytes(chunk)), (failure) => lostError("toWritable", last, failure))
    if (typeof input !== "string") yield* running.fork(Effect.zipRight(writeAll(input, write), stdin.close))
    return { ...running, write, closeStdin: stdin.close }
  })

/** Starts a pipeline, which the scope then owns. A new job begins after each stage whose stdout is not a plain pipe. */
export const launch = (spawner: Service, stages: Stages, input: Input, outputs: Outputs): Started<Running> =>
  Effect.gen(function* () {
    const split = stages.findLastIndex(({ stdout }, index) => stdout !== "pipe" && index < stages.length - 1)
    const next = stages[split + 1]
    if (split >= 0 && next) {
      const earlier = yield* launchReading(spawner, [stages[0], ...stages.slice(1, split + 1)], input)
      return yield* launch(spawner, [next, ...stages.slice(split + 2)], earlier, outputs)
    }
    return yield* launchJob(spawner, stages, input, outputs)
  })

/** The last stage's stdout as a stream. It stays open as long as any descendant holds the pipe. */
export const stdoutOf = (stages: Stages, running: Running, bytes: Stream.Stream<Uint8Array, Failure>): Bytes => {
  const last = lastOf(stages)
  if (last.stdout === "inherit") return Stream.execute(running.exit)
  const whole = Stream.concat(
    Stream.mapError(bytes, (failure) => lostError("fromReadable(stdout)", last, failure)),
    Stream.execute(running.outputEnded)
  )
  return last.stdout === "pipe" ? whole : Stream.transduce(whole, last.stdout)
}

/** Starts a pipeline for one reader of its stdout. The output is not buffered, so memory use stays flat. */
export const launchReading = (spawner: Service, stages: Stages, input: Input): Started<Bytes> =>
  Effect.gen(function* () {
    const { read, write } = memoryPipe()
    const running = yield* launch(spawner, stages, input, { stdout: write, stderr: nullDescriptor })
    yield* Effect.addFinalizer(() => read.close)
    return Stream.ensuring(stdoutOf(stages, running, streamOf(read.read)), read.close)
  })
