import type * as Command from "@effect/platform/Command"
import type * as Executor from "@effect/platform/CommandExecutor"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import { nullDescriptor } from "../spawner/descriptor.js"
import { stagesOf } from "../spawner/platform/standardCommand.js"
import { CommandExecutor } from "../spawner/platform/tags.js"
import { type Service, Spawner } from "../spawner/spawner.js"
import { type Input, lastOf, type Stages } from "./job.js"
import { launch, launchReading } from "./launch.js"
import { exitCodeOf, startProcess } from "./process.js"
import type { Bytes } from "./supervise.js"

const TypeId: Executor.TypeId = Symbol.for("@effect/platform/CommandExecutor") as Executor.TypeId

/**
 * A runner's caller cannot write to stdin, so "pipe" becomes empty input. Otherwise the process would wait for ever.
 */
const inputOf = ([{ stdin }]: Stages): Input => (stdin === "pipe" ? "empty" : stdin)

const executorOn = (spawner: Service): Executor.CommandExecutor => {
  const exitCode: Executor.CommandExecutor["exitCode"] = (command) => {
    const stages = stagesOf(command)
    const started = launch(spawner, stages, inputOf(stages), { stdout: nullDescriptor, stderr: nullDescriptor })
    return Effect.scoped(Effect.flatMap(started, (running) => exitCodeOf(lastOf(stages), running)))
  }
  const bytes = (command: Command.Command): Bytes => {
    const stages = stagesOf(command)
    return Stream.unwrapScoped(launchReading(spawner, stages, inputOf(stages)))
  }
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
    [TypeId]: TypeId,
    start: (command) => startProcess(spawner, stagesOf(command)),
    exitCode,
    stream: bytes,
    string: (command, encoding) => Stream.mkString(text(command, encoding)),
    streamLines,
    lines: (command, encoding) => Effect.map(Stream.runCollect(streamLines(command, encoding)), Chunk.toArray)
  }
}

/**
 * Provides the `CommandExecutor` service, so that code written with `@effect/platform`'s `Command` runs on any
 * `Spawner`.
 */
export const layerCommandExecutor: Layer.Layer<Executor.CommandExecutor, never, Spawner> = Layer.effect(
  CommandExecutor,
  Effect.map(Spawner, executorOn)
)
