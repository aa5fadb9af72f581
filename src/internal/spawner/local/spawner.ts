import { closeSync, fstatSync } from "node:fs"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Descriptor } from "../descriptor.js"
import { Failure, failureOf } from "../failure.js"
import type { Endpoint, Job, JobPipe, Program, RunningJob } from "../job.js"
import type { PipeEnds } from "../memoryPipe.js"
import type { Service } from "../spawner.js"
import { LocalChild } from "./child.js"
import type { Engine, Stdio } from "./engine.js"
import { openFile } from "./file.js"
import { ensureGuard } from "./guard.js"
import { openJobPipes, openPipes, type PipeFds } from "./jobPipes.js"
import { type Prepared, prepare, which } from "./prepare.js"
import { fromPipe, fromSharedPipe, fromSocket } from "./socket.js"
import { flushStdio } from "./stdio.js"
import { hasControllingTerminal, ownDirectory } from "./system.js"

const checkEndpoint = (endpoint: Endpoint): Failure | undefined => {
  if (endpoint._tag === "Open" && endpoint.descriptor.fd === undefined) {
    return new Failure("Unsupported", "it was given a file or pipe that another spawner opened")
  }
  if (endpoint._tag !== "Handle") return undefined
  try {
    fstatSync(endpoint.fd)
    return undefined
  } catch {
    return new Failure("Redirect", `the descriptor given to Redirect.handle (${endpoint.fd}) is not open`)
  }
}

/** Checks every program before the first one starts. */
const prepareAll = (programs: ReadonlyArray<Program>): Array<Prepared> | Failure => {
  const all: Array<Prepared> = []
  for (const program of programs) {
    const prepared = [...program.descriptors.values()].map(checkEndpoint).find(Boolean) ?? prepare(program)
    if (prepared instanceof Failure) return prepared.at(all.length)
    all.push(prepared)
  }
  return all
}

const stdioOf = (endpoint: Endpoint, pipes: ReadonlyMap<JobPipe, PipeFds>): Stdio => {
  if (endpoint._tag === "Pipe") return pipes.get(endpoint.pipe)?.[endpoint.mode] ?? "socket"
  if (endpoint._tag === "Open") return endpoint.descriptor.fd ?? "null"
  return endpoint._tag === "Handle" ? endpoint.fd : "null"
}

const sharesOutput = ({ descriptors }: Program): boolean =>
  [...descriptors.values()].some(({ _tag, mode }) => _tag === "Handle" && mode === "write")

const guarded: Effect.Effect<void, Failure> = Effect.suspend(() => {
  const starting = ensureGuard()
  const explain = (error: unknown): Failure => failureOf("Unknown", "cannot start /bin/sh to guard it", error)
  return starting ? Effect.tryPromise({ try: () => starting, catch: explain }) : Effect.void
})

const launchAll = (
  engine: Engine,
  job: Job,
  all: ReadonlyArray<Prepared>
): Effect.Effect<RunningJob, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const children: Array<LocalChild> = []
    const ends = new Map<JobPipe, Descriptor>()
    yield* Effect.addFinalizer(() => {
      const stops = all.flatMap(({ program }, i) => (children[i]?.isOwned ? children[i].stop(program.killSignal) : []))
      const closes = Effect.forEach(ends.values(), (end) => end.close, { discard: true })
      return stops.length === 0 ? closes : Effect.zipRight(Effect.all(stops, { concurrency: "unbounded" }), closes)
    })

    const pipes = yield* openJobPipes(engine, job)
    const childEnds: Array<number> = []
    for (const [pipe, fds] of pipes) {
      for (const mode of ["read", "write"] as const) {
        if (pipe.held === mode) ends.set(pipe, fromPipe(fds[mode], mode))
        else childEnds.push(fds[mode])
      }
    }

    for (const prepared of all) {
      const { program } = prepared
      const stdio = new Map(Array.from(program.descriptors, ([fd, endpoint]) => [fd, stdioOf(endpoint, pipes)]))
      // Only the terminal's foreground group may read from it, and gets its Ctrl-C.
      const leadsGroup = job.lifetime !== "awaited" || program.newSession || !hasControllingTerminal()
      const adopt = engine.launch({ ...prepared, stdio, leadsGroup }, (launched) => {
        children.push(new LocalChild(launched, program, leadsGroup))
        for (const [fd, socket] of launched.sockets) {
          const endpoint = program.descriptors.get(fd)
          if (endpoint?._tag === "Pipe" && endpoint.pipe.held)
            ends.set(endpoint.pipe, fromSocket(socket, endpoint.pipe.held))
        }
      })
      yield* Effect.catchAll(adopt, (failure) => {
        for (const fd of childEnds) closeSync(fd)
        return Effect.fail(failure.at(children.length))
      })
    }
    for (const fd of childEnds) closeSync(fd)
    return { children, ends }
  })

const start = (engine: Engine, job: Job): Effect.Effect<RunningJob, Failure, Scope.Scope> =>
  Effect.suspend(() => {
    const all = prepareAll(job.programs)
    if (all instanceof Failure) return Effect.fail(all)
    if (all.length === 0) return Effect.succeed({ children: [], ends: new Map() })
    const ready = job.programs.some(sharesOutput) ? Effect.zipRight(flushStdio, guarded) : guarded
    return Effect.zipRight(ready, Effect.uninterruptible(launchAll(engine, job, all)))
  })

const sharedPipe = (engine: Engine): Effect.Effect<PipeEnds, Failure, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.map(openPipes(engine, 1, 2), (opened) => {
      const [forChildren, forSelf] = opened as [PipeFds, PipeFds]
      return {
        read: fromSharedPipe(forChildren.read, forSelf.read, "read"),
        write: fromSharedPipe(forChildren.write, forSelf.write, "write")
      }
    }),
    ({ read, write }) => Effect.zipRight(write.close, read.close)
  )

/** The spawner of this machine, on either engine. */
export const localSpawner = (engine: Engine): Service => ({
  start: (job) => start(engine, job),
  open: openFile,
  pipe: sharedPipe(engine),
  which,
  directory: ownDirectory
})
