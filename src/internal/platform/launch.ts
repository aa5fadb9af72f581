import type { PlatformError } from "@effect/platform/Error"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { type Descriptor, nullDescriptor, streamOf, toBytes, writeAll } from "../spawner/descriptor.js"
import { DryRun, dryRunOf } from "../spawner/dryRun.js"
import type { Failure } from "../spawner/failure.js"
import type { Child, ExitStatus } from "../spawner/job.js"
import { memoryPipe } from "../spawner/memoryPipe.js"
import { currentSecrets } from "../spawner/secrets.js"
import type { Service } from "../spawner/spawner.js"
import { sharingTurns, waitAtMost } from "../spawner/waiting.js"
import { lostError, spawnError } from "./errors.js"
import { checkStage, type Input, lastOf, type Stages, wire } from "./job.js"

/** A process closes its output just before it exits. It gets this long, so that it is not taken for one that runs on. */
const EXIT_MILLIS = 250

/** How long a slow reader gets to take the last output, once the scope closes. */
const DELIVERY_MILLIS = 1000

export type Bytes = Stream.Stream<Uint8Array, PlatformError>

/** Where the last stage's outputs are copied to. */
export interface Outputs {
  readonly stdout: Descriptor
  readonly stderr: Descriptor
}

/** A pipeline that has started. As in the platform, its last stage stands for it. */
export interface Running {
  readonly child: Child
  readonly exit: Effect.Effect<ExitStatus, PlatformError>
  readonly hasExited: () => boolean
  /** Gives `false` once nothing reads. */
  readonly write: (chunk: Uint8Array) => Effect.Effect<boolean, PlatformError>
  readonly closeStdin: Effect.Effect<void>
  /** To follow the end of an output. It fails if that was cut short. */
  readonly outputEnded: Effect.Effect<void, PlatformError>
}

type Started<A> = Effect.Effect<A, PlatformError, Scope.Scope>

/** The platform stops the group of a process that still runs or exited non-zero, and leaves any other alone. */
const isLeftAlone = (exit: Exit.Exit<ExitStatus, unknown> | null): boolean =>
  exit !== null && Exit.isSuccess(exit) && !exit.value.code

const launchJob = (spawner: Service, stages: Stages, input: Input, outputs: Outputs): Started<Running> =>
  Effect.gen(function* () {
    for (const stage of stages) {
      const problem = checkStage(stage)
      if (problem) return yield* Effect.fail(spawnError(stage, problem))
    }
    const last = lastOf(stages)
    const lost = <A>(method: string, effect: Effect.Effect<A, Failure>): Effect.Effect<A, PlatformError> =>
      Effect.mapError(effect, (failure) => lostError(method, last, failure))
    const wired = wire(stages, input, yield* currentSecrets)
    const chosen = (yield* DryRun) ? dryRunOf(spawner) : spawner
    const { children, ends } = yield* Effect.mapError(chosen.start(wired.job), (failure) =>
      spawnError(stages[failure.about.program ?? -1] ?? last, failure)
    )

    let failure: Cause.Cause<PlatformError> | undefined
    const check = Effect.suspend(() => (failure ? Effect.failCause(failure) : Effect.void))
    const all = (effects: ReadonlyArray<Effect.Effect<void>>) =>
      Effect.all(effects, { concurrency: "unbounded", discard: true })
    // Later stages go first, so that none takes the death of an earlier one for the end of its input.
    const giveUp = (cause: Cause.Cause<PlatformError>): Effect.Effect<void> => {
      failure ??= cause
      const stops = children.map((child) => child.stop("SIGTERM")).reverse()
      return Effect.zipRight(all(stops), all([...ends.values()].map((end) => end.close)))
    }
    const fork = <A>(effect: Effect.Effect<A, PlatformError>, andThen: Effect.Effect<void> = Effect.void) =>
      Effect.forkScoped(Effect.interruptible(Effect.ensuring(Effect.tapErrorCause(effect, giveUp), andThen)))

    const exits = yield* Effect.forEach(children, (child) => fork(lost("exitCode", child.exit)))
    const [child, exit] = [children.at(-1), exits.at(-1)]
    if (!child || !exit) return yield* Effect.die(new Error("the spawner started no process"))
    const hasExited = (): boolean => exit.unsafePoll() !== null
    const soon = (fibers: typeof exits): Effect.Effect<unknown> =>
      Effect.suspend(() =>
        fibers.every((fiber) => fiber.unsafePoll()) ? Effect.void : waitAtMost(Fiber.awaitAll(fibers), EXIT_MILLIS)
      )

    const copies = yield* Effect.forEach(["stdout", "stderr"] as const, (name) => {
      const end = ends.get(wired[name]) ?? nullDescriptor
      const copy = Effect.iterate(true, {
        while: (goesOn) => goesOn,
        body: sharingTurns(() =>
          Effect.flatMap(end.read, (bytes) => (bytes ? outputs[name].write(bytes) : Effect.succeed(false)))
        )
      })
      return fork(Effect.zipRight(lost(`fromReadable(${name})`, copy), end.close), outputs[name].close)
    })

    const stdin = ends.get(wired.stdin) ?? nullDescriptor
    const write = (chunk: Uint8Array) => lost("toWritable", stdin.write(toBytes(chunk)))
    if (typeof input !== "string") yield* fork(Effect.zipRight(writeAll(input, write), stdin.close))

    yield* Effect.addFinalizer(() =>
      Effect.gen(function* () {
        if (hasExited()) yield* soon(exits)
        const endings = children.map((each, index) =>
          isLeftAlone(exits[index]?.unsafePoll() ?? null) ? each.disown : each.stop("SIGTERM")
        )
        yield* all(endings.reverse())
        if (copies.every((copy) => copy.unsafePoll())) return
        yield* all([wired.stdout, wired.stderr].flatMap((pipe) => ends.get(pipe)?.handOff ?? []))
        yield* waitAtMost(Fiber.awaitAll([exit, ...copies]), DELIVERY_MILLIS)
      })
    )
    // The exit may be asked for after the scope has closed, and its fiber with it.
    const ended = Effect.zipRight(Fiber.await(exit), Effect.zipRight(check, lost("exitCode", child.exit)))
    const outputEnded = Effect.zipRight(soon([exit]), check)
    return { child, exit: ended, hasExited, write, closeStdin: stdin.close, outputEnded }
  })

/** Starts a pipeline, which the scope then owns. It is split after each stage whose stdout is no plain pipe. */
export const launch = (spawner: Service, stages: Stages, input: Input, outputs: Outputs): Started<Running> =>
  Effect.gen(function* () {
    const split = stages.findLastIndex(({ stdout }, index) => stdout !== "pipe" && index < stages.length - 1)
    const next = stages[split + 1]
    if (split >= 0 && next) {
      const earlier = yield* launchReading(spawner, [stages[0], ...stages.slice(1, split + 1)], input)
      return yield* launch(spawner, [next, ...stages.slice(split + 2)], earlier, outputs)
    }
    // A scope of its own keeps the order of the finalizers, whatever the caller's does.
    const scope = yield* Effect.acquireRelease(Scope.make(), (own, exit) => Scope.close(own, exit))
    return yield* Effect.onError(Scope.extend(launchJob(spawner, stages, input, outputs), scope), (cause) =>
      Scope.close(scope, Exit.failCause(cause))
    )
  })

/** What a reader gets of the last stage's stdout. It lasts for as long as any descendant holds the pipe. */
export const stdoutOf = (stages: Stages, running: Running, bytes: Stream.Stream<Uint8Array, Failure>): Bytes => {
  const last = lastOf(stages)
  if (last.stdout === "inherit") return Stream.execute(running.exit)
  const whole = Stream.concat(
    Stream.mapError(bytes, (failure) => lostError("fromReadable(stdout)", last, failure)),
    Stream.execute(running.outputEnded)
  )
  return last.stdout === "pipe" ? whole : Stream.transduce(whole, last.stdout)
}

/** Starts a pipeline for one reader of its stdout. Nothing is held, so memory stays flat. */
export const launchReading = (spawner: Service, stages: Stages, input: Input): Started<Bytes> =>
  Effect.gen(function* () {
    const { read, write } = memoryPipe()
    const running = yield* launch(spawner, stages, input, { stdout: write, stderr: nullDescriptor })
    yield* Effect.addFinalizer(() => read.close)
    return Stream.ensuring(stdoutOf(stages, running, streamOf(read.read)), read.close)
  })
