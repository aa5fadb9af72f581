import { fstatSync } from "node:fs"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Failure, noTerminal } from "../failure.js"
import type { Endpoint, Job, Program, RunningJob } from "../job.js"
import type { PipeEnds } from "../memoryPipe.js"
import { reapOrphansIfInit } from "../native/orphans.js"
import { isNode } from "../runtime.js"
import type { Service } from "../spawner.js"
import type { Engine, RealPipe } from "./engine.js"
import { ensureGuard } from "./guard/guard.js"
import { openFile } from "./io/file.js"
import { flushStdio } from "./io/stdio.js"
import { launchJob } from "./launch.js"
import { type Prepared, prepare, which } from "./prepare.js"
import { ownDirectory } from "./system.js"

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
const prepareAll = (engine: Engine, programs: ReadonlyArray<Program>): Array<Prepared> | Failure => {
  const all: Array<Prepared> = []
  for (const program of programs) {
    if (program.terminal && !engine.openTerminal) return noTerminal.at(all.length)
    const prepared =
      [...program.descriptors.values()].map(checkEndpoint).find(Boolean) ?? prepare(program, engine.exists)
    if (prepared instanceof Failure) return prepared.at(all.length)
    all.push(prepared)
  }
  return all
}

const sharesOutput = ({ descriptors }: Program): boolean =>
  [...descriptors.values()].some(({ _tag, mode }) => _tag === "Handle" && mode === "write")

const start = (engine: Engine, job: Job): Effect.Effect<RunningJob, Failure, Scope.Scope> =>
  launchJob(engine, job, () => {
    const all = prepareAll(engine, job.programs)
    if (all instanceof Failure) return Effect.fail(all)
    reapOrphansIfInit()
    if (all.length > 0) ensureGuard(engine.startGuard)
    return job.programs.some(sharesOutput) ? Effect.as(flushStdio, all) : Effect.succeed(all)
  })

const sharedPipe = (engine: Engine): Effect.Effect<PipeEnds, Failure, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.map(
      Effect.suspend(() => engine.pipes(1, true)),
      (opened) => {
        const [{ read, write }] = opened as [RealPipe]
        return { read: read.take(), write: write.take() }
      }
    ),
    ({ read, write }) => Effect.zipRight(write.close, read.close)
  )

/** The spawner of this machine, on either engine. */
export const localSpawner = (engine: Engine): Service => ({
  start: (job) => start(engine, job),
  open: openFile,
  pipe: sharedPipe(engine),
  which,
  directory: ownDirectory,
  hasChannels: isNode
})
