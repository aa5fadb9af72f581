import * as Command from "@effect/platform/Command"
import * as Executor from "@effect/platform/CommandExecutor"
import { BadArgument, type PlatformError, SystemError, type SystemErrorReason } from "@effect/platform/Error"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Inspectable from "effect/Inspectable"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { make } from "../exec/build.js"
import { pipeline } from "../exec/combine.js"
import { stderr, stdin, stdout } from "../exec/descriptors.js"
import type { Exec } from "../exec/exec.js"
import { cleanEnv, cwd, env, maxOutput, pipefail, unchecked } from "../exec/options.js"
import * as Redirect from "../exec/redirect.js"
import { start } from "../exec/runners.js"
import { stream } from "../exec/streams.js"
import { type ExecError, isExecError } from "../run/errors.js"
import type { Output } from "../run/output.js"
import type { Process } from "../run/process.js"
import { type Service, Spawner } from "../spawner/spawner.js"

type Adapted = Exec<PlatformError>

const reasons: Record<string, SystemErrorReason> = {
  BadCwd: "NotFound",
  BadInterpreter: "NotFound",
  NotExecutable: "PermissionDenied",
  Busy: "Busy"
}

const toPlatformError = (error: ExecError | PlatformError): PlatformError => {
  if (!isExecError(error)) return error
  const fields = { module: "Command", method: "spawn", description: error.message, cause: error } as const
  const reason = error._tag === "SpawnError" ? error.reason : undefined
  if (reason === "InvalidArgument") return new BadArgument(fields)
  const known = error._tag === "CommandNotFound" ? "NotFound" : reasons[reason ?? ""]
  return new SystemError({ ...fields, reason: known ?? "Unknown", pathOrDescriptor: error.command })
}

const exitCodeOf = ({ code, signal }: Output): Effect.Effect<Executor.ExitCode, PlatformError> => {
  if (signal === null) return Effect.succeed(Executor.ExitCode(code))
  // Programs look for these words, as the platform has no field for the signal.
  const description = `Process interrupted due to receipt of signal: ${signal}`
  return Effect.fail(new SystemError({ module: "Command", method: "exitCode", reason: "Unknown", description }))
}

const stageOf = (command: Command.StandardCommand, isLast: boolean): Adapted => {
  const words = [command.command, ...command.args]
  const shell = command.shell === true ? "/bin/sh" : command.shell
  let exec: Adapted = shell ? make(shell, "-c", words.join(" ")) : make(command.command, command.args)
  exec = env(command.extendEnv ? exec : cleanEnv(exec), Object.fromEntries(command.env))
  if (Option.isSome(command.cwd)) exec = cwd(exec, command.cwd.value)
  if (command.stderr === "inherit") return stderr(exec, Redirect.inherit)
  return isLast ? exec : stderr(exec, Redirect.devNull)
}

/** As in the platform, no exit code is a failure, and a pipeline's status and stderr are its last stage's. */
const execOf = (command: Command.Command, pipe: Redirect.Source): Adapted => {
  const stages = Command.flatten(command)
  const input = stages[0].stdin
  const exec = pipeline(...stages.map((stage, index) => stageOf(stage, index === stages.length - 1))).pipe(
    stdin<PlatformError>(input === "pipe" ? pipe : input === "inherit" ? Redirect.inherit : input),
    pipefail(false),
    unchecked
  )
  return outputOf(command) === "inherit" ? stdout(exec, Redirect.inherit) : exec
}

const outputOf = (command: Command.Command): Command.Command.Output =>
  command._tag === "StandardCommand" ? command.stdout : outputOf(command.right)

const transduced = <E, R>(bytes: Stream.Stream<Uint8Array, E, R>, output: Command.Command.Output) =>
  typeof output === "string" ? bytes : Stream.transduce(bytes, output)

const processOf = (child: Process<PlatformError>, command: Command.Command): Executor.Process => {
  const wait = Effect.mapError(child.wait, toPlatformError)
  const isPiped = Command.flatten(command)[0].stdin === "pipe"
  return {
    ...Inspectable.BaseProto,
    [Executor.ProcessTypeId]: Executor.ProcessTypeId,
    toJSON: () => ({ _id: "@effect/platform/CommandExecutor/Process", pid: child.pid }),
    pid: Executor.ProcessId(child.pid),
    exitCode: Effect.flatMap(wait, exitCodeOf),
    isRunning: child.isRunning,
    // The platform would wait for ever on a process that ignores SIGTERM.
    kill: (signal = "SIGTERM") =>
      signal === "SIGTERM"
        ? child.stop
        : Effect.zipLeft(Effect.mapError(child.signalGroup(signal), toPlatformError), wait),
    stdin: isPiped ? Sink.mapError(child.stdin, toPlatformError) : Sink.drain,
    stdout: Stream.mapError(transduced(child.stdout, outputOf(command)), toPlatformError),
    stderr: Stream.mapError(child.stderr, toPlatformError)
  }
}

/** The runners that wait are not made from `start`: so memory stays flat, and a daemon is left alone. */
const executorOn = (spawner: Service): Executor.CommandExecutor => {
  const run = <A, R>(effect: Effect.Effect<A, ExecError | PlatformError, R>) =>
    Effect.mapError(Effect.provideService(effect, Spawner, spawner), toPlatformError)
  const exitCode = (command: Command.Command) =>
    Effect.flatMap(run(maxOutput(execOf(command, Redirect.devNull), 0, { overflow: "truncate" })), exitCodeOf)
  const bytes = (command: Command.Command): Stream.Stream<Uint8Array, PlatformError> =>
    outputOf(command) === "inherit"
      ? Stream.execute(exitCode(command))
      : transduced(stream(execOf(command, Redirect.devNull)), outputOf(command)).pipe(
          Stream.provideService(Spawner, spawner),
          Stream.mapError(toPlatformError)
        )
  const text = (command: Command.Command, encoding?: string) =>
    Stream.suspend(() => {
      const decoder = new TextDecoder(encoding)
      const whole = Stream.map(bytes(command), (chunk) => decoder.decode(chunk, { stream: true }))
      return Stream.concat(
        whole,
        Stream.sync(() => decoder.decode())
      )
    })
  const streamLines = (command: Command.Command, encoding?: string) => Stream.splitLines(text(command, encoding))
  return {
    [Executor.TypeId]: Executor.TypeId,
    start: (command) => Effect.map(run(start(execOf(command, Redirect.pipe))), (child) => processOf(child, command)),
    exitCode,
    stream: bytes,
    string: (command, encoding) => Stream.mkString(text(command, encoding)),
    streamLines,
    lines: (command, encoding) => Effect.map(Stream.runCollect(streamLines(command, encoding)), Chunk.toArray)
  }
}

/** Runs programs that are written with `@effect/platform`'s own `Command` on any `Spawner`. */
export const layerCommandExecutor: Layer.Layer<Executor.CommandExecutor, never, Spawner> = Layer.effect(
  Executor.CommandExecutor,
  Effect.map(Spawner, executorOn)
)
