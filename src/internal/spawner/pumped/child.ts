import * as Deferred from "effect/Deferred"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Signal } from "../../plan/plan.js"
import { streamOf } from "../descriptor.js"
import { Failure } from "../failure.js"
import type { Child, ExitStatus, Job, Program } from "../job.js"
import { realSleep, waitAtMost } from "../waiting.js"
import type { Endpoints } from "./endpoints.js"
import type { StartedProcess, StartProcess } from "./process.js"
import { makePump } from "./pump.js"

const GIVE_UP_AFTER_MILLIS = 1000
const POLL_MILLIS = 10

/** The stop sequence, from a process's signals and its exit. */
export const stopProcess = (
  process: Pick<StartedProcess, "signal" | "end" | "isAlive">,
  exited: Deferred.Deferred<ExitStatus, Failure>,
  signal: Signal,
  grace: Duration.Duration
): Effect.Effect<void> =>
  Effect.gen(function* () {
    const isAlive = process.isAlive ?? Effect.succeed(false)
    if ((yield* Deferred.isDone(exited)) && !(yield* isAlive)) return
    const gone = Effect.gen(function* () {
      yield* Effect.exit(exited)
      while (yield* isAlive) yield* realSleep(POLL_MILLIS)
    })
    const send = (name: Signal, millis: number) =>
      Effect.zipRight(Effect.ignore(process.end?.(name) ?? process.signal(name, "tree")), waitAtMost(gone, millis))
    if (signal !== "SIGKILL" && (yield* send(signal, Duration.toMillis(grace)))._tag === "Some") return
    yield* send("SIGKILL", GIVE_UP_AFTER_MILLIS)
  }).pipe(Effect.uninterruptible)

/** Starts one process, and copies its outputs to where the job wants them. */
export const startChild = (
  start: StartProcess,
  job: Job,
  program: Program,
  endpoints: Endpoints
): Effect.Effect<Child, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const fork = <A, E>(effect: Effect.Effect<A, E>) => Effect.forkScoped(Effect.interruptible(effect))
    const input = endpoints.open(program.descriptors.get(0))
    const extras = [...program.descriptors].flatMap(([fd, endpoint]) => (fd > 2 ? [endpoints.open(endpoint)] : []))
    const closeInput = yield* Effect.once(Effect.forEach([input, ...extras], ({ close }) => close))
    yield* Effect.addFinalizer(() => closeInput)
    const process = yield* start({ ...program, job, stdin: streamOf(input.read) })
    const exited = yield* Deferred.make<ExitStatus, Failure>()
    const reported = yield* Deferred.make<ExitStatus, Failure>()
    yield* fork(Effect.zipRight(Effect.intoDeferred(process.exit, exited), closeInput))

    const copy = (fd: number, source: StartedProcess["stdout"]) =>
      Effect.gen(function* () {
        const endpoint = program.descriptors.get(fd)
        const target = endpoints.open(endpoint)
        // As the system does to a process that writes to a pipe with no reader.
        const write = (bytes: Uint8Array) =>
          Effect.tap(target.write(bytes), (isWanted) => isWanted || Effect.ignore(process.signal("SIGPIPE", "process")))
        const pump = makePump(source ?? Stream.empty, { ...target, write })
        const copying = yield* fork(Effect.catchAllCause(pump.run, (cause) => Deferred.failCause(reported, cause)))
        // The next stage reads for as long as anything holds the pipe, as in a shell.
        const feedsProgram = endpoint?._tag === "Pipe" && endpoint.pipe.held === undefined
        const lingered = Effect.zipRight(Effect.exit(exited), pump.linger(Fiber.await(copying)))
        const finished = feedsProgram ? Fiber.await(copying) : Effect.raceFirst(Fiber.await(copying), lingered)
        const closing = yield* fork(Effect.zipRight(finished, target.close))
        // The caller closes its own descriptors at the exit, and a failure to write must not come after it.
        return endpoint?._tag === "Pipe" ? [] : [closing]
      })
    const owed = [...(yield* copy(1, process.stdout)), ...(yield* copy(2, process.stderr))]
    yield* fork(Effect.intoDeferred(Effect.zipLeft(exited, Fiber.awaitAll(owed)), reported))

    let isOwned = true
    const disown = Effect.sync(() => {
      isOwned = false
    })
    const stop = (signal: Signal): Effect.Effect<void> =>
      Effect.suspend(() =>
        isOwned ? Effect.zipRight(stopProcess(process, exited, signal, program.forceKillAfter), disown) : Effect.void
      )
    yield* Effect.addFinalizer(() => stop(program.killSignal))
    const ids = process.ids ?? Effect.fail(new Failure("Unsupported", "this spawner does not know a process's ids"))
    return { pid: process.pid, exit: Deferred.await(reported), ids, signal: process.signal, stop, disown }
  })
