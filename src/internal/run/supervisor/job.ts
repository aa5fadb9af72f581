import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Settings, Signal } from "../../plan/plan.js"
import { directoryOf } from "../../plan/resolve/resolve.js"
import { show } from "../../plan/show.js"
import {
  type Channel,
  capturesTo,
  channelsOf,
  type FileChannel,
  isProgram,
  leaderOf,
  ledBy,
  type Pipe,
  type Step
} from "../../plan/wiring/step.js"
import type { Failure } from "../../spawner/failure.js"
import type { Child, Endpoint, Job, JobPipe, Lookup, Program, RunningJob } from "../../spawner/job.js"
import { memoryPipe } from "../../spawner/memoryPipe.js"
import type { Channels } from "./channels.js"
import { orGiveUp, type Run, secretsOf } from "./context.js"
import { inputsBeside } from "./inputs.js"
import { isReadOnly, useOf } from "./readOnly.js"
import { addedVariables, channelVariables } from "./variables.js"

const DEFAULT_GRACE = Duration.seconds(5)

export const killSignalOf = (step: Step): Signal => step.node.settings.killSignal ?? "SIGTERM"

export const lookupOf = (settings: Settings): Lookup => {
  const { searchPath, preferLocal, env, cleanEnv } = settings
  return { cwd: directoryOf(settings), searchPath, preferLocal, env, cleanEnv }
}

/**
 * The spawner makes a pipe as part of a job if only that job uses it, and no end is shared by a process and the script.
 */
const asJobPipe = ({ kind, read, write }: Pipe, leader: Step, isSecret: boolean): JobPipe | undefined => {
  const held = [read, write].filter(({ users }) => !users.every(isProgram))
  const isPrivate = [...read.users, ...write.users].every((user) => leaderOf(user) === leader)
  if (!isPrivate || held.some(({ users }) => users.length > 1)) return undefined
  const isCaptured = read.users.some((user) => "outlets" in user && capturesTo(user, "stdout"))
  const isFixed = write.users.some((user) => "input" in user && user.input._tag === "Data")
  return { kind, held: held[0]?.mode, isSecret: isSecret && isCaptured, isFixed }
}

const firstFree = (descriptors: Program["descriptors"], fd = 3): number =>
  descriptors.has(fd) ? firstFree(descriptors, fd + 1) : fd

const programOf = (run: Run, step: Step, endpointOf: (channel: Channel) => Endpoint): Program => {
  const { body, settings } = step.node
  const added = addedVariables(run, step)
  const descriptors = new Map<number, Endpoint>()
  step.descriptors.forEach((channel, fd) => descriptors.set(fd, endpointOf(channel)))
  const env = added ? { ...added, ...settings.env } : settings.env
  const channel = run.context.mode.hasChannel && step === run.context.root ? firstFree(descriptors) : undefined
  return {
    ...(channel !== undefined && { channel }),
    cwd: directoryOf(settings),
    searchPath: settings.searchPath,
    preferLocal: settings.preferLocal,
    env: channel === undefined ? env : { ...env, ...channelVariables(channel) },
    incidental: added && Object.keys(added),
    cleanEnv: settings.cleanEnv,
    argv: ("words" in body ? body.words : []) as Program["argv"],
    descriptors,
    umask: settings.umask,
    user: settings.user,
    newSession: settings.newSession ?? false,
    terminal: settings.terminal,
    killSignal: killSignalOf(step),
    forceKillAfter: settings.forceKillAfter ?? DEFAULT_GRACE
  }
}

const jobOf = (run: Run, leader: Step, steps: ReadonlyArray<Step>, pipes: ReadonlyMap<Pipe, JobPipe>): Job => {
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
      return show(leader.node, { secrets: secretsOf(run.context), complete: true, firstStepOnly: true })
    },
    programs: steps.map((step) => programOf(run, step, endpointOf)),
    pipes: [...pipes.values()],
    lifetime: mode.lifetime,
    secrets: ownSecrets,
    ...(run.context.spawner.isDryRun && { isReadOnly: isReadOnly(leader) })
  }
}

/** How to start each `Step` that has the same leader. Their programs are one job. */
export interface JobPlan {
  /** Opens the files, and the pipes that reach beyond the job, if there are any. */
  readonly opening: Effect.Effect<void, never, Scope.Scope> | undefined
  readonly start: () => Effect.Effect<RunningJob, Failure, Scope.Scope>
  /** Takes over the job's pipes, and returns the `Child` of each program. */
  readonly adopt: (job: RunningJob) => ReadonlyMap<Step, Child>
}

const openFile = (
  run: Run,
  channels: Channels,
  step: Step,
  file: FileChannel
): Effect.Effect<void, never, Scope.Scope> =>
  Effect.suspend(() => {
    const { settings } = step.node
    const { path, options, mode } = file
    const isShown = () => step.node.redirections.some(({ place }) => place._tag === "File" && place.path === path)
    const use = run.context.spawner.isDryRun && { use: useOf(step, isShown()) }
    const request = { path, options, mode, cwd: directoryOf(settings), umask: settings.umask, ...use }
    const inputs = mode === "write" && !options.append ? inputsBeside(step) : []
    const opening = run.context.spawner.open(inputs.length > 0 ? { ...request, inputs } : request)
    return Effect.flatMap(orGiveUp(run, step, opening), (descriptor) => channels.add(file, descriptor))
  })

export const planJob = (run: Run, channels: Channels, leader: Step, steps: ReadonlyArray<Step>): JobPlan => {
  const { spawner, mode } = run.context
  const opens: Array<Effect.Effect<void, never, Scope.Scope>> = []
  const pipes = new Set<Pipe>()
  for (const step of steps) {
    for (const file of step.files) opens.push(openFile(run, channels, step, file))
    for (const user of [step, ...step.pumps]) {
      for (const channel of channelsOf(user))
        if (channel._tag === "Pipe" && !channels.has(channel)) pipes.add(channel.pipe)
    }
  }

  const jobPipes = new Map<Pipe, JobPipe>()
  for (const pipe of pipes) {
    const hasProgram = pipe.read.users.some(isProgram) || pipe.write.users.some(isProgram)
    const jobPipe = hasProgram ? asJobPipe(pipe, leader, mode.isSecret ?? false) : undefined
    if (jobPipe) jobPipes.set(pipe, jobPipe)
    else {
      const made = hasProgram ? orGiveUp(run, leader, spawner.pipe) : Effect.sync(memoryPipe)
      opens.push(
        Effect.flatMap(made, ({ read, write }) =>
          Effect.zipRight(channels.add(pipe.read, read), channels.add(pipe.write, write))
        )
      )
    }
  }

  const programs = steps.filter(isProgram)
  return {
    opening: opens.length === 0 ? undefined : Effect.all(opens, { discard: true }),
    start: () => spawner.start(jobOf(run, leader, programs, jobPipes)),
    adopt: ({ children, ends }) => {
      for (const [pipe, jobPipe] of jobPipes) {
        const end = ends.get(jobPipe)
        if (end && jobPipe.held) channels.add(pipe[jobPipe.held], end)
      }
      return new Map(children.map((child, index) => [programs[index] as Step, child]))
    }
  }
}

/** A failure to start a job may name one of its programs. */
export const blamedFor = ({ about }: Failure, step: Step): Step =>
  ledBy(step).filter(isProgram)[about.program ?? -1] ?? step
