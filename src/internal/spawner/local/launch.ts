import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { Descriptor } from "../descriptor.js"
import { type Failure, failureOf } from "../failure.js"
import type { Endpoint, Job, JobPipe, RunningJob } from "../job.js"
import { Acquisition, eagerly, inTurn, isSuccess } from "../operation.js"
import { LocalChild } from "./child.js"
import type { Engine, RealPipe, Stdio, Terminal } from "./engine.js"
import { openJobPipes } from "./io/jobPipes.js"
import { fromSocket } from "./io/socket.js"
import type { Prepared } from "./prepare.js"
import { borrowsTerminal, joinsOwnGroup, saveTerminal } from "./tty/controlling.js"
import { witnessSignals } from "./tty/witness.js"

/** A job that is being started, with what it has so far. */
interface Starting {
  readonly engine: Engine
  readonly job: Job
  readonly children: Array<LocalChild>
  readonly ends: Map<JobPipe, Descriptor>
  restoreTerminal?: Effect.Effect<void>
}

type Pipes = ReadonlyMap<JobPipe, RealPipe>

const stdioOf = (endpoint: Endpoint, pipes: Pipes, terminal: Terminal | undefined): Stdio => {
  if (endpoint._tag === "Pipe") return pipes.get(endpoint.pipe)?.[endpoint.mode].fd ?? terminal?.fd ?? "socket"
  if (endpoint._tag === "Open") return endpoint.descriptor.fd ?? "null"
  return endpoint._tag === "Handle" ? endpoint.fd : "null"
}

const launchOne = (starting: Starting, prepared: Prepared, pipes: Pipes): Effect.Effect<never, Failure> | undefined => {
  const { engine, job, children, ends } = starting
  const { program } = prepared
  const hold = (fd: number, end: Descriptor): void => {
    const endpoint = program.descriptors.get(fd)
    if (endpoint?._tag === "Pipe") ends.set(endpoint.pipe, end)
  }

  let terminal: Terminal | undefined
  try {
    terminal = program.terminal && engine.openTerminal?.(program.terminal, program.user)
  } catch (error) {
    return Effect.fail(failureOf("OutOfResources", "cannot open a pseudo-terminal", error))
  }
  if (terminal) for (const [fd, end] of [terminal.input, terminal.output].entries()) hold(fd, end)

  const stdio = new Map<number, Stdio>()
  for (const [fd, endpoint] of program.descriptors) stdio.set(fd, stdioOf(endpoint, pipes, terminal))
  if (program.channel !== undefined) stdio.set(program.channel, "socket")
  const leadsGroup = !joinsOwnGroup(job, program)
  const heard = leadsGroup ? undefined : witnessSignals()
  return engine.launch({ ...prepared, stdio, leadsGroup, terminal: terminal?.path }, (launched) => {
    children.push(new LocalChild(launched, program, heard, terminal))
    terminal?.attach(launched)
    for (const [fd, socket] of launched.sockets ?? []) {
      if (fd === program.channel) continue
      hold(fd, fromSocket(socket, program.descriptors.get(fd)?.mode === "read" ? "write" : "read"))
    }
  })
}

const release = ({ job, children, ends, restoreTerminal }: Starting): Effect.Effect<void> => {
  const stops = job.programs.flatMap(({ killSignal }, i) => (children[i]?.isOwned ? children[i].stop(killSignal) : []))
  const channels = children.flatMap(({ channel }) => channel?.read ?? [])
  const closes = inTurn([...ends.values(), ...channels], (end) => end.close)
  const ended = stops.length === 0 ? closes : Effect.zipRight(Effect.all(stops, { concurrency: "unbounded" }), closes)
  // As in a shell, a program that exits normally keeps its changes to the terminal. The program may be `stty`.
  const isUntidy = restoreTerminal && children.some((child) => child.wasCutShort)
  return isUntidy ? Effect.zipRight(ended, restoreTerminal) : ended
}

const launchAll = (
  starting: Starting,
  all: ReadonlyArray<Prepared>,
  pipes: Pipes
): Effect.Effect<RunningJob, Failure> => {
  const { engine, children, ends } = starting
  let failed: Effect.Effect<never, Failure> | undefined
  for (const prepared of all) failed ??= launchOne(starting, prepared, pipes)
  // This comes last, so that it overlaps with the children's start-up.
  for (const [pipe, { read, write }] of pipes) {
    if (pipe.kind === "link") engine.enlargePipe?.(read.fd)
    if (pipe.held === "read") ends.set(pipe, read.take())
    else read.close()
    if (pipe.held === "write") ends.set(pipe, write.take())
    else write.close()
  }
  return failed ? Effect.mapError(failed, (failure) => failure.at(children.length)) : Exit.succeed({ children, ends })
}

/** Makes a job's pipes and starts its programs. It is synchronous, unless the engine or `prepare` has to wait. */
export const launchJob = (
  engine: Engine,
  job: Job,
  prepare: () => Effect.Effect<ReadonlyArray<Prepared>, Failure>
): Effect.Effect<RunningJob, Failure, Scope.Scope> =>
  new Acquisition<RunningJob, Failure>(() => {
    const starting: Starting = { engine, job, children: [], ends: new Map() }
    const launch = (all: ReadonlyArray<Prepared>) =>
      eagerly(openJobPipes(engine, job), (pipes) => launchAll(starting, all, pipes))
    const save = () =>
      Effect.map(saveTerminal(engine), (restore) => {
        starting.restoreTerminal = restore
      })
    const prepared = borrowsTerminal(job) ? Effect.tap(prepare(), save) : prepare()
    const result = isSuccess(prepared) ? launch(prepared.value) : Effect.flatMap(prepared, launch)
    return { result, release: () => release(starting) }
  })
