import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import type { Signal } from "../../../plan/plan.js"
import { type Descriptor, streamOf } from "../../../spawner/descriptor.js"
import type { Failure } from "../../../spawner/failure.js"
import type { Child, Endpoint, ExitStatus, Job, JobPipe, RunningJob } from "../../../spawner/job.js"
import { mapEndpoints, pipeOf } from "../../../spawner/jobParts.js"
import { makePump } from "../../../spawner/pumped/pump.js"
import type { Service } from "../../../spawner/spawner.js"
import { type Layout, type Port, placeOf } from "../ports.js"
import type { Transcript } from "./transcript.js"

const pipeFor = ({ endpoint, mode }: Port): JobPipe => {
  if (endpoint._tag === "Pipe") return endpoint.pipe
  return mode === "read" ? pipeOf("input", "write") : pipeOf("link", "read")
}

/** The same job with a pipe for each port, so that the recorder also sees what goes to a file or a terminal. */
const piped = (job: Job, pipes: ReadonlyMap<Port, JobPipe>): Job => {
  const replaced = new Map<Endpoint, Endpoint>(
    [...pipes].map(([{ endpoint, mode }, pipe]) => [endpoint, { _tag: "Pipe", mode, pipe }])
  )
  return {
    ...job,
    pipes: [...new Set([...job.pipes, ...pipes.values()])],
    programs: mapEndpoints(job, (endpoint) => replaced.get(endpoint) ?? endpoint)
  }
}

/** Runs a job for real, and records in `transcript` all that passes through its ports. */
export const recordJob = (
  below: Service,
  job: Job,
  { ports }: Layout,
  transcript: Transcript
): Effect.Effect<RunningJob, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const pipes = new Map(ports.map((port) => [port, pipeFor(port)]))
    const running = yield* below.start(piped(job, pipes))
    const fork = <A, E>(effect: Effect.Effect<A, E>) => Effect.forkScoped(Effect.interruptible(effect))
    const alive = new Set(running.children.keys())
    const isListening = ({ users }: Port): boolean => [...users].some((user) => alive.has(user))
    let isStopping = false

    const tapped = (port: Port, pipe: JobPipe, end: Descriptor): Descriptor => {
      // If the process stops reading, the later close is not recorded as the end of the input.
      let isWanted = true
      const note = (event: () => void) => Effect.sync(() => isWanted && !isStopping && isListening(port) && event())
      const close = note(() => transcript.close(port.name))
      if (port.mode === "write")
        return {
          ...end,
          read: Effect.tap(end.read, (bytes) => Effect.sync(() => bytes && transcript.output(port.name, bytes)))
        }
      return {
        ...end,
        write: (bytes) =>
          Effect.all([note(() => transcript.input(port.name, bytes)), pipe.isFixed ? close : Effect.void]).pipe(
            Effect.zipRight(end.write(bytes)),
            Effect.map((accepted) => {
              isWanted = accepted
              return accepted
            })
          ),
        close: Effect.zipRight(close, end.close)
      }
    }

    const ends = new Map<JobPipe, Descriptor>()
    const copies = new Map<Port, Effect.Effect<unknown, Failure>>()
    for (const [port, pipe] of pipes) {
      const end = running.ends.get(pipe)
      if (!end) continue
      const [own, place] = [tapped(port, pipe, end), placeOf(port)]
      if (!place) ends.set(pipe, own)
      else {
        const pump =
          port.mode === "read" ? makePump(streamOf(place.read), own.write) : makePump(streamOf(own.read), place.write)
        const fiber = yield* fork(Effect.zipLeft(pump.run, own.close))
        const finished = Effect.suspend(() => Effect.all([pump.linger(fiber), own.handOff, Fiber.join(fiber)]))
        if (port.mode === "write") copies.set(port, finished)
      }
    }

    const watch = (child: Child, index: number): Effect.Effect<Child, never, Scope.Scope> =>
      Effect.gen(function* () {
        const ended = yield* Deferred.make<Effect.Effect.Success<Child["exit"]>, Failure>()
        // The caller closes a file when its last user exits, so the copy to that file must finish first.
        const delivered = Effect.suspend(() => {
          alive.delete(index)
          return Effect.all(
            [...copies].flatMap(([port, finished]) => (port.users.has(index) && !isListening(port) ? [finished] : []))
          )
        })
        const record = (ending: ExitStatus | Failure) => Effect.sync(() => transcript.exit(index, ending))
        const exit = Effect.zipLeft(child.exit, delivered).pipe(Effect.tap(record), Effect.tapError(record))
        if (job.lifetime !== "detached") yield* fork(Effect.intoDeferred(exit, ended))
        const noted = (signal: Signal) =>
          Effect.sync(() => alive.has(index) && !isStopping && transcript.signal(signal))
        return {
          pid: child.pid,
          ids: child.ids,
          disown: child.disown,
          survivors: () => child.survivors?.() ?? [],
          resize: (size) => child.resize?.(size) ?? Effect.void,
          exit: Deferred.await(ended),
          signal: (signal, reach) => Effect.zipRight(noted(signal), child.signal(signal, reach)),
          stop: (signal) =>
            Effect.all([noted(signal), Effect.sync(() => (isStopping ||= alive.has(index))), child.stop(signal)], {
              discard: true
            })
        }
      })
    return { children: yield* Effect.forEach(running.children, watch), ends }
  })
