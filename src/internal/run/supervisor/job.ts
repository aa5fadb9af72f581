import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { Settings, Signal } from "../../plan/plan.js"
import { directoryOf } from "../../plan/resolve/resolve.js"
import { show } from "../../plan/show.js"
import {
  type Channel,
  capturesTo,
  channelsOf,
  isProgram,
  leaderOf,
  type Pipe,
  type Step
} from "../../plan/wiring/step.js"
import type { Endpoint, Job, JobPipe, Lookup, Program } from "../../spawner/job.js"
import { memoryPipe } from "../../spawner/memoryPipe.js"
import { inputsBeside } from "./inputs.js"
import type { RunState } from "./state.js"

const DEFAULT_GRACE = Duration.seconds(5)

export const killSignalOf = (step: Step): Signal => step.node.settings.killSignal ?? "SIGTERM"

export const lookupOf = (settings: Settings): Lookup => {
  const { searchPath, preferLocal, env, cleanEnv } = settings
  return { cwd: directoryOf(settings), searchPath, preferLocal, env, cleanEnv }
}

/** A pipe is left to one job if nothing else uses it, and no end is both a program's and this process's. */
const asJobPipe = ({ kind, read, write }: Pipe, leader: Step, isSecret: boolean): JobPipe | undefined => {
  const held = [read, write].filter(({ users }) => !users.every(isProgram))
  const isPrivate = [...read.users, ...write.users].every((user) => leaderOf(user) === leader)
  if (!isPrivate || held.some(({ users }) => users.length > 1)) return undefined
  const isCaptured = read.users.some((user) => "outlets" in user && capturesTo(user, "stdout"))
  const isFixed = write.users.some((user) => "input" in user && user.input._tag === "Data")
  return { kind, held: held[0]?.mode, isSecret: isSecret && isCaptured, isFixed }
}

const programOf = (step: Step, endpointOf: (channel: Channel) => Endpoint): Program => {
  const { body, settings } = step.node
  return {
    ...lookupOf(settings),
    argv: ("words" in body ? body.words : []) as Program["argv"],
    descriptors: new Map(Array.from(step.descriptors, ([fd, channel]) => [fd, endpointOf(channel)])),
    umask: settings.umask,
    user: settings.user,
    newSession: settings.newSession ?? false,
    terminal: settings.terminal,
    killSignal: killSignalOf(step),
    forceKillAfter: settings.forceKillAfter ?? DEFAULT_GRACE
  }
}

const jobOf = (run: RunState, leader: Step, steps: ReadonlyArray<Step>, pipes: ReadonlyMap<Pipe, JobPipe>): Job => {
  const { mode, ownSecrets } = run.context
  const endpoints = new Map<Channel, Endpoint>()
  const makeEndpoint = (channel: Channel): Endpoint => {
    const { mode } = channel
    if (channel._tag === "Null") return { _tag: "Null", mode }
    if (channel._tag === "Handle") return { _tag: "Handle", mode, fd: channel.fd }
    const pipe = channel._tag === "Pipe" ? pipes.get(channel.pipe) : undefined
    if (pipe) return { _tag: "Pipe", mode, pipe }
    const isShared = mode === "read" && channel.users.some((user) => leaderOf(user) !== leader)
    return { _tag: "Open", mode, descriptor: run.channels.get(channel), isShared }
  }
  const endpointOf = (channel: Channel): Endpoint => {
    const endpoint = endpoints.get(channel) ?? makeEndpoint(channel)
    endpoints.set(channel, endpoint)
    return endpoint
  }
  return {
    get command() {
      return show(leader.node, { secrets: run.secrets, complete: true, firstStepOnly: true })
    },
    programs: steps.map((step) => programOf(step, endpointOf)),
    pipes: [...pipes.values()],
    lifetime: mode.lifetime,
    secrets: ownSecrets
  }
}

/** Opens what the steps that start together need, and starts their programs as one job. */
export const startJob = (run: RunState, leader: Step, steps: ReadonlyArray<Step>): Effect.Effect<void> =>
  Effect.gen(function* () {
    const { spawner, mode } = run.context
    for (const step of steps) {
      const { settings } = step.node
      for (const file of step.files) {
        const { path, options } = file
        const request = { path, options, mode: file.mode, cwd: directoryOf(settings), umask: settings.umask }
        const inputs = file.mode === "write" && !options.append ? inputsBeside(leader) : []
        const opening = spawner.open(inputs.length > 0 ? { ...request, inputs } : request)
        yield* run.channels.add(file, yield* run.orGiveUp(opening, step))
      }
    }

    const jobPipes = new Map<Pipe, JobPipe>()
    for (const channel of steps.flatMap((step) => [step, ...step.pumps].flatMap(channelsOf))) {
      if (channel._tag !== "Pipe" || jobPipes.has(channel.pipe) || run.channels.has(channel)) continue
      const { pipe } = channel
      const hasProgram = pipe.read.users.some(isProgram) || pipe.write.users.some(isProgram)
      const jobPipe = hasProgram ? asJobPipe(pipe, leader, mode.isSecret ?? false) : undefined
      if (jobPipe) jobPipes.set(pipe, jobPipe)
      else {
        const ends = hasProgram ? yield* run.orGiveUp(spawner.pipe, leader) : memoryPipe()
        yield* run.channels.add(pipe.read, ends.read)
        yield* run.channels.add(pipe.write, ends.write)
      }
    }

    const programs = steps.filter(isProgram)
    const { children, ends } = yield* Effect.catchAll(
      spawner.start(jobOf(run, leader, programs, jobPipes)),
      (failure) => run.giveUp({ _tag: "Failure", step: programs[failure.about.program ?? -1] ?? leader, failure })
    )
    programs.forEach((step, index) => {
      if (children[index]) run.children.set(step, children[index])
    })
    for (const [pipe, jobPipe] of jobPipes) {
      const end = ends.get(jobPipe)
      if (end && jobPipe.held) yield* run.channels.add(pipe[jobPipe.held], end)
    }
  }).pipe(Scope.extend(run.context.scope))
