import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type { ChildProcessHandle } from "effect/process/ChildProcessSpawner"
import type { Scope } from "effect/Scope"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { type Descriptor, nullDescriptor, streamOf, writeAll } from "../spawner/descriptor.js"
import type { Failure } from "../spawner/failure.js"
import { memoryPipe } from "../spawner/memoryPipe.js"
import { errnoError } from "./errno.js"
import { commandError, lostError } from "./errors.js"
import type { Wire } from "./job.js"
import { makeSpool } from "./spool.js"
import { nameOf } from "./stage.js"
import type { Bytes, Supervised } from "./supervise.js"

type Input = ChildProcessHandle["stdin"]

/** The caller's side of a job's ports, by file descriptor. */
export interface Ports {
  readonly inputs: ReadonlyMap<number, Input>
  readonly outputs: ReadonlyMap<number, Bytes>
  /** Waits for the sinks that run in the background. */
  readonly sinksEnded: Effect.Effect<unknown>
}

const endOf = ({ ends, children }: Supervised, { pipe, stage }: Wire, mode: "read" | "write"): Descriptor =>
  (pipe ? ends.get(pipe) : children[stage]?.channel?.[mode]) ?? nullDescriptor

const bytesOf = ({ command, fd }: Wire, output: Stream.Stream<Uint8Array, Failure>): Bytes =>
  Stream.mapError(output, (failure) => lostError(`fromReadable(${nameOf(fd)})`, command, failure))

/** An unbuffered output for one reader. If only a sink reads it, the output that the sink leaves is discarded. */
const readOnce = (running: Supervised, wire: Wire): Effect.Effect<Bytes, never, Scope> =>
  Effect.gen(function* () {
    const { read, write } = memoryPipe()
    const lenient = { ...write, write: (bytes: Uint8Array) => Effect.as(write.write(bytes), true) }
    yield* running.copy(nameOf(wire.fd), endOf(running, wire, "read"), wire.reader === "none" ? lenient : write)
    yield* Effect.addFinalizer(() => read.close)
    return Stream.ensuring(bytesOf(wire, streamOf(read.read)), read.close)
  })

const spooled = (running: Supervised, wire: Wire): Effect.Effect<Bytes> => {
  const { input, output } = makeSpool()
  return Effect.as(running.copy(nameOf(wire.fd), endOf(running, wire, "read"), input), bytesOf(wire, output))
}

const throughSink = ({ sink }: Wire, bytes: Bytes): Bytes => (sink ? Stream.transduce(bytes, sink) : bytes)

/**
 * Feeds an input from `stream`, and returns a sink for the input. The sink fails if the process has closed the input.
 */
const openInput = (running: Supervised, wire: Wire, stream: Bytes | undefined): Effect.Effect<Input> => {
  const end = endOf(running, wire, "write")
  const method = `fromWritable(${nameOf(wire.fd)})`
  const write = (chunk: Uint8Array | string) =>
    Effect.mapError(end.write(typeof chunk === "string" ? Buffer.from(chunk, wire.encoding) : chunk), (failure) =>
      lostError(method, wire.command, failure)
    )
  const close = wire.endOnDone === false ? Effect.void : end.close
  const broken = () => commandError(method, wire.command, errnoError("write", "EPIPE"))
  const sink = Sink.ensuring(
    Sink.forEach((chunk: Uint8Array) => Effect.filterOrFail(write(chunk), Boolean, broken)),
    close
  )
  if (stream) return Effect.as(running.fork(Effect.andThen(writeAll(stream, write), close)), sink)
  return Effect.as(wire.writer === "none" ? end.close : Effect.void, sink)
}

/** Starts to copy a job's inputs and outputs. A handle's outputs are spooled, as they may have many readers or none. */
export const connect = (
  running: Supervised,
  wires: ReadonlyArray<Wire>,
  hasHandle: boolean
): Effect.Effect<Ports, never, Scope> =>
  Effect.gen(function* () {
    const [inputs, outputs] = [new Map<number, Input>(), new Map<number, Bytes>()]
    const forwarded = new Map<number, Bytes>()
    const sinks: Array<Fiber.Fiber<unknown, unknown>> = []
    for (const wire of wires.filter(({ _tag }) => _tag !== "input")) {
      const { fd, reader, stage } = wire
      const bytes = yield* reader === "caller" && hasHandle ? spooled(running, wire) : readOnce(running, wire)
      if (reader === "none") sinks.push(yield* running.fork(Stream.run(bytes, wire.sink ?? Sink.succeed(undefined))))
      else if (reader === "next")
        forwarded.set(stage, Stream.merge(forwarded.get(stage) ?? Stream.empty, throughSink(wire, bytes)))
      else if (fd !== 1) outputs.set(fd, throughSink(wire, bytes))
      else outputs.set(fd, throughSink(wire, Stream.concat(bytes, Stream.fromEffectDrain(running.outputEnded))))
    }
    for (const wire of wires.filter(({ _tag }) => _tag !== "output")) {
      const stream = wire.writer === "previous" ? (forwarded.get(wire.stage - 1) ?? Stream.empty) : wire.stream
      const sink = yield* openInput(running, wire, stream)
      if (wire.writer === "caller") inputs.set(wire.fd, sink)
    }
    return { inputs, outputs, sinksEnded: Fiber.awaitAll(sinks) }
  })
