import type { PlatformError } from "@effect/platform/Error"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Descriptor } from "../spawner/descriptor.js"
import { DryRun, dryRunOf } from "../spawner/dryRun.js"
import type { Failure } from "../spawner/failure.js"
import type { Child, ExitStatus, Job, RunningJob } from "../spawner/job.js"
import type { Service } from "../spawner/spawner.js"
import { sharingTurns, waitAtMost } from "../spawner/waiting.js"

/** How long to wait for the exit after an output closes. A process closes its output just before it exits. */
const EXIT_MILLIS = 250

/** How long a slow reader gets to take the last output, once the scope closes. */
const DELIVERY_MILLIS = 1000

export type Bytes = Stream.Stream<Uint8Array, PlatformError>

export type Started<A> = Effect.Effect<A, PlatformError, Scope.Scope>

/** What the two versions of the platform do differently. */
export interface Rules {
  readonly spawnError: (failure: Failure) => PlatformError
  readonly lostError: (method: string, failure: Failure) => PlatformError
  /** Whether the program at `index` and its descendants keep running when the scope closes. */
  readonly isLeftAlone: (status: ExitStatus | undefined, index: number) => boolean
}

/** A pipeline that has started. As in the platform, `child` and `exit` are those of its last stage. */
export interface Supervised extends RunningJob {
  readonly child: Child
  readonly exit: Effect.Effect<ExitStatus, PlatformError>
  readonly hasExited: () => boolean
  /** Run this after an output ends. It fails if a failure cut the output short. */
  readonly outputEnded: Effect.Effect<void, PlatformError>
  /** Forks a task in the job's scope. If the task fails, the job is stopped and fails with the same error. */
  readonly fork: <A>(task: Effect.Effect<A, PlatformError>) => Effect.Effect<Fiber.RuntimeFiber<A, PlatformError>>
  /** Starts to copy an output, and closes both descriptors after it. */
  readonly copy: (name: string, from: Descriptor, to: Descriptor) => Effect.Effect<void>
}

const all = (effects: ReadonlyArray<Effect.Effect<void>>): Effect.Effect<void> =>
  Effect.all(effects, { concurrency: "unbounded", discard: true })

const ownScope = Effect.acquireRelease(Scope.make(), (own, exit) => Scope.close(own, exit))

const copyAll = (from: Descriptor, to: Descriptor): Effect.Effect<void, Failure> =>
  Effect.gen(function* () {
    const next = sharingTurns(() =>
      Effect.flatMap(from.read, (bytes) => (bytes ? to.write(bytes) : Effect.succeed(false)))
    )
    while (yield* next());
    yield* from.close
  })

const startJob = (spawner: Service, job: Job, rules: Rules): Started<Supervised> =>
  Effect.gen(function* () {
    const lost = <A>(method: string, effect: Effect.Effect<A, Failure>): Effect.Effect<A, PlatformError> =>
      Effect.mapError(effect, (failure) => rules.lostError(method, failure))
    const chosen = (yield* DryRun) ? dryRunOf(spawner) : spawner
    const { children, ends } = yield* Effect.mapError(chosen.start(job), rules.spawnError)
    const stop = (child: Child, index: number) => child.stop(job.programs[index]?.killSignal ?? "SIGTERM")

    let failure: Cause.Cause<PlatformError> | undefined
    const check = Effect.suspend(() => (failure ? Effect.failCause(failure) : Effect.void))
    // Later stages are stopped first, so that none mistakes the death of an earlier stage for the end of its input.
    const giveUp = (cause: Cause.Cause<PlatformError>): Effect.Effect<void> => {
      failure ??= cause
      return Effect.zipRight(all(children.map(stop).reverse()), all([...ends.values()].map((end) => end.close)))
    }
    const tasks = yield* ownScope
    const fork = <A>(effect: Effect.Effect<A, PlatformError>, andThen: Effect.Effect<void> = Effect.void) =>
      Effect.forkIn(Effect.interruptible(Effect.ensuring(Effect.tapErrorCause(effect, giveUp), andThen)), tasks)

    const exits = yield* Effect.forEach(children, (child) => fork(lost("exitCode", child.exit)))
    const [child, exit] = [children.at(-1), exits.at(-1)]
    if (!child || !exit) return yield* Effect.die(new Error("the spawner started no process"))
    const hasExited = (): boolean => Boolean(exit.unsafePoll())
    const soon = (fibers: typeof exits): Effect.Effect<unknown> =>
      Effect.suspend(() =>
        fibers.every((fiber) => fiber.unsafePoll()) ? Effect.void : waitAtMost(Fiber.awaitAll(fibers), EXIT_MILLIS)
      )

    const copies = new Map<Descriptor, Fiber.RuntimeFiber<void, PlatformError>>()
    const copy: Supervised["copy"] = (name, from, to) =>
      Effect.map(fork(lost(`fromReadable(${name})`, copyAll(from, to)), to.close), (fiber) => {
        copies.set(from, fiber)
      })

    yield* Effect.addFinalizer(() =>
      Effect.gen(function* () {
        if (hasExited()) yield* soon(exits)
        const isLeft = exits.map((fiber, index) => {
          const result = fiber.unsafePoll()
          return rules.isLeftAlone(result && Exit.isSuccess(result) ? result.value : undefined, index)
        })
        yield* all(children.map((each, index) => (isLeft[index] ? each.disown : stop(each, index))).reverse())
        if ([...copies.values()].every((fiber) => fiber.unsafePoll())) return
        yield* all([...copies.keys()].map((from) => from.handOff))
        yield* waitAtMost(Fiber.awaitAll([...(isLeft.at(-1) ? [] : [exit]), ...copies.values()]), DELIVERY_MILLIS)
      })
    )
    // The exit may be asked for after the scope has closed and interrupted the fiber, so the child is asked again.
    const ended = Effect.zipRight(Fiber.await(exit), Effect.zipRight(check, lost("exitCode", child.exit)))
    const outputEnded = Effect.zipRight(soon([exit]), check)
    return { children, ends, child, exit: ended, hasExited, outputEnded, fork, copy }
  })

/**
 * Starts a job, which the scope then owns. The job gets a scope of its own, so that its finalizers run in order even if
 * the caller's run in parallel.
 */
export const supervise = (spawner: Service, job: Job, rules: Rules): Started<Supervised> =>
  Effect.flatMap(ownScope, (scope) =>
    Effect.onError(Scope.extend(startJob(spawner, job, rules), scope), (cause) =>
      Scope.close(scope, Exit.failCause(cause))
    )
  )
