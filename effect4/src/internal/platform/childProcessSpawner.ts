import * as Effect from "effect/Effect"
import type { PlatformError } from "effect/PlatformError"
import type { Command, KillOptions, Signal } from "effect/process/ChildProcess"
import * as Platform from "effect/process/ChildProcessSpawner"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import type { Child, ExitStatus, Program } from "../spawner/job.js"
import { currentSecrets } from "../spawner/secrets.js"
import type { Service } from "../spawner/spawner.js"
import { commandError, lostError, spawnError } from "./errors.js"
import { wire } from "./job.js"
import { killTree } from "./kill.js"
import { connect } from "./ports.js"
import { checkKill, checkStage, stagesOf } from "./stage.js"
import { type Started, supervise } from "./supervise.js"

const statusOf = ({ code, signal }: ExitStatus): Platform.ExitStatus =>
  signal === null ? { _tag: "Exited", code: Platform.ExitCode(code) } : { _tag: "Signaled", signal: signal as Signal }

const spawn = (spawner: Service, command: Command, hasHandle: boolean): Started<Platform.ChildProcessHandle> =>
  Effect.gen(function* () {
    const stages = stagesOf(command)
    const last = (stages.at(-1) ?? stages[0]).command
    for (const stage of stages) {
      const problem = checkStage(stage, Boolean(spawner.hasChannels || spawner.isDryRun))
      if (problem) return yield* Effect.fail(spawnError(stage.command, problem))
    }
    const { job, wires } = wire(stages, hasHandle, yield* currentSecrets)
    let isReferenced = true
    const running = yield* supervise(spawner, job, {
      spawnError: (failure) => spawnError(stages[failure.about.program ?? -1]?.command ?? last, failure),
      lostError: (method, failure) => lostError(method, last, failure),
      isLeftAlone: (status, index) =>
        !isReferenced || (status !== undefined && !status.code && !job.programs[index]?.newSession)
    })
    const { inputs, outputs, sinksEnded } = yield* connect(running, wires, hasHandle)
    const processes = running.children.map((child, index): [Child, Program] => [child, job.programs[index] as Program])

    // As in Effect's own spawner, the descendants of a process that has failed are signalled at once.
    for (const [child, { newSession, killSignal }] of processes) {
      const sweep = ({ code }: ExitStatus) =>
        code && newSession && isReferenced ? child.signal(killSignal, "tree") : Effect.void
      yield* running.fork(Effect.ignore(Effect.flatMap(child.exit, sweep)))
    }

    const kill = (options: KillOptions = {}): Effect.Effect<void, PlatformError> =>
      Effect.gen(function* () {
        const problem = checkKill(options)
        if (problem) return yield* Effect.fail(problem)
        const { isGone } = running.child
        if (stages.length === 1 && running.hasExited() && isGone && (yield* isGone))
          return yield* Effect.fail(commandError("kill", last, new Error("Failed to kill child process")))
        for (const [child, program] of processes.toReversed()) yield* killTree(child, program, options)
        yield* Effect.ignore(running.exit)
      }).pipe(Effect.catchTag("SpawnerFailure", (failure) => Effect.fail(lostError("kill", last, failure))))

    const exitStatus = Effect.andThen(sinksEnded, Effect.map(running.exit, statusOf))
    const signaled = (signal: Signal) => new Error(`Process interrupted due to receipt of signal: '${signal}'`)
    const reference = (value: boolean) =>
      Effect.sync(() => {
        isReferenced = value
      })
    // A runner returns when stdout ends. If stdout goes elsewhere, it must wait for the exit, or it would stop the
    // process at once.
    const stdout = outputs.get(1) ?? (hasHandle ? Stream.empty : Stream.fromEffectDrain(exitStatus))
    const stderr = outputs.get(2) ?? Stream.empty
    return Platform.makeHandle({
      pid: Platform.ProcessId(running.child.pid),
      exitCode: Effect.flatMap(exitStatus, (status) =>
        status._tag === "Exited"
          ? Effect.succeed(status.code)
          : Effect.fail(commandError("exitCode", last, signaled(status.signal)))
      ),
      exitStatus,
      isRunning: Effect.sync(() => !running.hasExited()),
      kill,
      stdin: inputs.get(0) ?? Sink.drain,
      stdout,
      stderr,
      all: Stream.merge(stdout, stderr),
      getInputFd: (fd) => (fd > 2 && inputs.get(fd)) || Sink.drain,
      getOutputFd: (fd) => (fd > 2 && outputs.get(fd)) || Stream.empty,
      unref: Effect.as(reference(false), reference(true))
    })
  })

/**
 * Effect builds the runners, such as `string`, on a handle that their caller never sees. So only `spawn` has a handle's
 * ports.
 */
export const childProcessSpawnerOn = (spawner: Service): Platform.ChildProcessSpawner["Service"] => ({
  ...Platform.make((command) => spawn(spawner, command, false)),
  spawn: (command) => spawn(spawner, command, true)
})
