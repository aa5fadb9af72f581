import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Descriptor } from "../descriptor.js"
import { Failure } from "../failure.js"
import type { Endpoint, Job, Program, RunningJob } from "../job.js"
import { mapEndpoints } from "../jobParts.js"
import { startPumped } from "../pumped/spawner.js"
import type { Connection } from "./connection/connection.js"
import type { Pool } from "./connection/pool.js"
import { explain, reasonIn } from "./lookup.js"
import { adopt } from "./process.js"
import { type Places, programScript } from "./program.js"
import { openSession } from "./session/open.js"
import type { Session } from "./session/session.js"
import { literal, newToken, splitWord } from "./wire.js"

/** The paths of the files that this spawner has opened. */
export type OpenFiles = WeakMap<Descriptor, string>

const lacking = ({ user, descriptors }: Program, { lifetime }: Job): string | undefined => {
  const endpoints = [...descriptors]
  if (user) return "Exec.user; log in as that user, or use Tools.sudo"
  if (descriptors.size > 3) return "descriptors above 2, which Exec.readFrom and Exec.writeTo need too; use Tools.bash"
  if (endpoints.some(([fd, { mode }]) => (fd === 0) !== (mode === "read")))
    return "stdin for writing, or an output for reading"
  if (descriptors.get(0)?.isShared) return "one input for the commands of Exec.concat; use Exec.shell"
  const usesHandle = endpoints.some(([, { _tag }]) => _tag === "Handle")
  return lifetime === "detached" && usesHandle
    ? "way to leave the script's descriptors to a detached command"
    : undefined
}

/** Makes named pipes for the links between stages, in a directory that is removed when the scope closes. */
const makeLinks = ({ ask, tell }: Connection, count: number): Effect.Effect<string, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const dir = `"$scratch"-${newToken()}`
    yield* Effect.addFinalizer(() => tell(`rm -rf ${dir}`))
    const names = Array.from({ length: count }, (_, index) => index).join(" ")
    const make = `mkdir -m 700 ${dir} && cd ${dir} && mkfifo ${names} && pwd`
    const [outcome, text] = splitWord(
      yield* ask(`if made=$( { ${make}; } 2>&1 ); then reply ok "$made"; else reply no "$made"; fi`)
    )
    return outcome === "ok"
      ? text
      : yield* Effect.fail(
          new Failure("OutOfResources", `cannot make pipes in the host's temporary directory: ${reasonIn(text)}`)
        )
  })

const placesOf = (job: Job, files: OpenFiles, linkDir: string): Places => {
  const links = job.pipes.filter(({ held }) => held === undefined)
  const all = job.programs.flatMap(({ descriptors }) => [...descriptors.values()])
  return (endpoint) => {
    const path = endpoint._tag === "Open" ? files.get(endpoint.descriptor) : undefined
    if (path !== undefined) return { path, rank: -1 }
    const rank = endpoint._tag === "Pipe" ? links.indexOf(endpoint.pipe) : -1
    if (rank === -1) return undefined
    const isAlone = !all.some(
      (other) => other._tag === "Pipe" && other.pipe === links[rank] && other.mode !== endpoint.mode
    )
    return { path: `${linkDir}/${rank}`, rank, isAlone }
  }
}

/** The job as this machine sees it, with the null device for all that stays on the host. */
const localPart = (job: Job, placeOf: Places): Job => {
  const seen = (endpoint: Endpoint): Endpoint => (placeOf(endpoint) ? { _tag: "Null", mode: endpoint.mode } : endpoint)
  const programs = mapEndpoints(job, seen)
  const { lifetime, secrets } = job
  return { command: "", programs, pipes: job.pipes.filter(({ held }) => held !== undefined), lifetime, secrets }
}

/** Whether the program runs on a terminal, and has a separate stderr that comes to this machine. */
const needsAside = ({ terminal, descriptors }: Program, placeOf: Places): boolean => {
  const stderr = descriptors.get(2)
  return !!terminal && !!stderr && stderr !== descriptors.get(1) && stderr._tag !== "Null" && !placeOf(stderr)
}

/** Sends a session its shell script, and returns the file that the session will execute. */
const prepare = (session: Session, program: Program, script: string): Effect.Effect<string, Failure> =>
  Effect.gen(function* () {
    // The control shell is told first, so that it can stop the process if the connection breaks.
    yield* session.tree.watch(program)
    yield* session.send(script)
    const message = yield* session.next
    if (message?.startsWith("ready ")) return splitWord(message)[1]
    const died = new Failure("Unknown", `the host's shell ended: ${session.channel.tail.text}`)
    return yield* Effect.fail(message === undefined ? died : explain(message, program.argv[0], program.cwd))
  })

const all = <A, B, R>(items: ReadonlyArray<A>, f: (item: A, index: number) => Effect.Effect<B, Failure, R>) =>
  Effect.forEach(items, (item, index) => Effect.mapError(f(item, index), (failure) => failure.at(index)), {
    concurrency: items.length > 1 ? "unbounded" : 1
  })

/**
 * Starts a job on the host. Each program has its own channel to this machine. No program starts until all are ready.
 */
export const startOn = (pool: Pool, files: OpenFiles, job: Job): Effect.Effect<RunningJob, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    for (const [index, program] of job.programs.entries()) {
      const what = lacking(program, job)
      if (what) return yield* Effect.fail(new Failure("Unsupported", `SshSpawner has no ${what}`).at(index))
    }
    const sessions = yield* all(job.programs, ({ terminal }) => openSession(pool, terminal !== undefined))
    const asides = yield* all(job.programs, (program) =>
      program.terminal && needsAside(program, placesOf(job, files, "")) ? openSession(pool) : Effect.succeed(undefined)
    )
    const sessionAt = (index: number): Session => sessions[index] as Session
    const links = job.pipes.filter(({ held }) => held === undefined).length
    const waits = sessions.length > 1

    const [placeOf, found] = yield* Effect.scoped(
      Effect.gen(function* () {
        const count = links + (asides.some(Boolean) ? asides.length : 0)
        const dir = count > 0 ? yield* makeLinks(sessionAt(0).connection, count) : ""
        const placeOf = placesOf(job, files, dir)
        const found = yield* all(job.programs, (program, index) => {
          const [aside, rank] = [asides[index], links + index]
          const place = { path: `${dir}/${rank}`, rank }
          const own: Places = (endpoint) =>
            aside && endpoint === program.descriptors.get(2) ? place : placeOf(endpoint)
          const preparing = prepare(sessionAt(index), program, programScript(program, own, waits))
          return aside ? Effect.zipRight(aside.startHelper(`exec cat <${literal(place.path)}`), preparing) : preparing
        })
        return [placeOf, found] as const
      })
    )
    if (waits) for (const session of sessions) yield* session.send("")
    let next = 0
    return yield* startPumped((request) => adopt(sessionAt(next), request, found[next] ?? "", asides[next++]))(
      localPart(job, placeOf)
    )
  })
