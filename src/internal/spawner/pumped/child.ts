import * as Deferred from "effect/Deferred"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import type { Signal } from "../../plan/plan.js"
import { nullDescriptor, streamOf } from "../descriptor.js"
import { Failure } from "../failure.js"
import type { Child, ExitStatus, Job, Program } from "../job.js"
import { inTurn } from "../operation.js"
import { GIVE_UP_AFTER_MILLIS } from "../stopping.js"
import { realSleep, waitAtMost } from "../waiting.js"
import type { Endpoints } from "./endpoints.js"
import type { StartedProcess, StartProcess } from "./process.js"
import { makePump } from "./pump.js"

const POLL_MILLIS = 10

/** Sends `signal`, and SIGKILL after the grace period. */
const stopProcess = (
  process: StartedProcess,
  exited: Deferred.Deferred<ExitStatus, Failure>,
  signal: Signal,
  grace: Duration.Duration
): Effect.Effect<void> =>
  Effect.gen(function* () {
    const isAlive = process.isAlive ?? Effect.succeed(false)
    if ((yield* Deferred.isDone(exited)) && !(yield* isAlive)) return
    const gone = Effect.gen(function* () {
      yield* Effect.exit(Deferred.await(exited))
      while (yield* isAlive) yield* realSleep(POLL_MILLIS)
    })
    const send = (name: Signal, millis: number) =>
      Effect.zipRight(Effect.ignore(process.end?.(name) ?? process.signal(name, "tree")), waitAtMost(gone, millis))
    if (signal !== "SIGKILL" && (yield* send(signal, Duration.toMillis(grace)))._tag === "Some") return
    yield* send("SIGKILL", GIVE_UP_AFTER_MILLIS)
  }).pipe(Effect.uninterruptible)

interface Copy {
  /** Whether the copy must finish before the exit is reported, since the caller then closes its own descriptors. */
  readonly isOwed: boolean
  /** To be called at the exit. */
  readonly finish: () => Effect.Effect<void>
}

const once = (effect: Effect.Effect<void>): Effect.Effect<void> => {
  let next = effect
  return Effect.suspend(() => {
    const now = next
    next = Effect.void
    return now
  })
}

/** Starts one process, and copies its outputs to where the job wants them. */
export const startChild = (
  start: StartProcess,
  job: Job,
  program: Program,
  endpoints: Endpoints
): Effect.Effect<Child, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const fibers: Array<Fiber.RuntimeFiber<unknown>> = []
    const fork = <A>(effect: Effect.Effect<A>) =>
      Effect.tap(Effect.forkDaemon(Effect.interruptible(effect)), (fiber) => Effect.sync(() => fibers.push(fiber)))
    const input = endpoints.open(program.descriptors.get(0))
    const extras = [...program.descriptors].flatMap(([fd, endpoint]) => (fd > 2 ? [endpoints.open(endpoint)] : []))
    const closeInput = once(inTurn([input, ...extras], ({ close }) => close))
    const scope = yield* Effect.scope
    yield* Scope.addFinalizer(scope, closeInput)
    const process = yield* start({ ...program, job, stdin: streamOf(input.read) })
    const exited = yield* Deferred.make<ExitStatus, Failure>()
    const reported = yield* Deferred.make<ExitStatus, Failure>()
    yield* Scope.addFinalizerExit(scope, () => Fiber.interruptAll(fibers.filter((fiber) => !fiber.unsafePoll())))

    const copies: Array<Copy> = []
    for (const [fd, source] of [
      [1, process.stdout],
      [2, process.stderr]
    ] as const) {
      const endpoint = program.descriptors.get(fd)
      const target = endpoints.open(endpoint)
      const close = once(target.close)
      // A stream may reuse its buffers, so its bytes must be copied. A descriptor never reuses them.
      const write = (source && "handOff" in source && target.pass) || target.write
      // The system also sends SIGPIPE to a process that writes to a pipe with no reader.
      const pump = makePump(source ?? nullDescriptor, (bytes) =>
        Effect.tap(write(bytes), (isWanted) =>
          isWanted ? Effect.void : Effect.ignore(process.signal("SIGPIPE", "process"))
        )
      )
      const copying = yield* fork(
        Effect.zipRight(
          Effect.catchAllCause(pump.run, (cause) => Deferred.failCause(reported, cause)),
          close
        )
      )
      // The next stage reads for as long as anything holds the pipe, as in a shell.
      if (endpoint?._tag === "Pipe" && endpoint.pipe.held === undefined) continue
      copies.push({ isOwed: endpoint?._tag !== "Pipe", finish: () => Effect.zipRight(pump.linger(copying), close) })
    }

    yield* fork(
      Effect.gen(function* () {
        const exit = yield* Effect.exit(process.exit)
        yield* Effect.zipRight(Deferred.done(exited, exit), closeInput)
        const endings = copies.map(({ isOwed, finish }) => ({ isOwed, ending: finish() }))
        yield* inTurn(endings, ({ isOwed, ending }) => (isOwed ? ending : undefined))
        yield* Deferred.done(reported, exit)
        yield* inTurn(endings, ({ isOwed, ending }) => (isOwed ? undefined : ending))
      })
    )

    let isOwned = true
    const disown = Effect.sync(() => {
      isOwned = false
    })
    const stop = (signal: Signal): Effect.Effect<void> =>
      Effect.suspend(() =>
        isOwned ? Effect.zipRight(stopProcess(process, exited, signal, program.forceKillAfter), disown) : Effect.void
      )
    yield* Scope.addFinalizer(scope, stop(program.killSignal))
    const ids = process.ids ?? Effect.fail(new Failure("Unsupported", "this spawner does not know a process's ids"))
    const { pid, signal, resize } = process
    return { pid, exit: Deferred.await(reported), ids, signal, stop, disown, resize }
  })
