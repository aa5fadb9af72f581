import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import type { ByteSink } from "../../plan/redirect.js"
import { capturesTo, type Drain, type Outlet, settingsOf } from "../../plan/wiring/step.js"
import { givesAway } from "../../spawner/buffers.js"
import { streamOf, toBytes } from "../../spawner/descriptor.js"
import { writeTo } from "../../spawner/local/stdio.js"
import { memoryPipe } from "../../spawner/memoryPipe.js"
import { waitAtMost } from "../../spawner/waiting.js"
import { OutputMask } from "../../text/secrets/outputMask.js"
import type { RunState } from "./state.js"

/** One place that a drain copies to. */
export interface Writer {
  /** Gives `false` once it wants no more. */
  readonly write: (bytes: Uint8Array) => Effect.Effect<boolean>
  readonly end?: Effect.Effect<void>
}

const toCapture = (run: RunState, drain: Drain, name: string): Writer => {
  const { captured } = run
  const buffer = captured.buffer(name)
  const ownStderr = name === "stderr" ? run.stderrOf.get(drain.step) : undefined
  const isPrivate = drain.outlets.length === 1 && !ownStderr && givesAway(run.channels.get(drain.from))
  return {
    write: (bytes) => {
      const piece = captured.piece(name, bytes, isPrivate)
      ownStderr?.add(piece)
      if (!buffer.add(piece)) run.abort({ _tag: "Overflow", stream: name, limit: buffer.limit.bytes, of: "capture" })
      return Effect.as(captured.publish(buffer), true)
    }
  }
}

/** How long the stderr of `Exec.secret` waits for the secret to be known. After that, it may be a prompt. */
const SECRET_WAIT_MILLIS = 2000

/** What is shown is masked, and in UTF-8. A closed stdout takes nothing away from the run. */
const toScreen = (run: RunState, drain: Drain, stream: "stdout" | "stderr"): Writer => {
  const { enclosing, encodingOf, mode } = run.context
  if (mode.isSecret && capturesTo(drain, "stdout")) return { write: () => Effect.succeed(true) }
  const settings = settingsOf(drain)
  const decoder = settings.encoding === undefined ? undefined : encodingOf(settings).decoder()
  const mask = new OutputMask(run.secrets)
  const put = (bytes: Uint8Array): Effect.Effect<unknown> => {
    if (bytes.length === 0) return Effect.void
    return enclosing ? enclosing.write(stream, bytes) : writeTo(process[stream], bytes)
  }
  const stdoutEnded = run.captured.changes.until(() =>
    run.captured.buffer("stdout").writers > 0 ? undefined : Effect.void
  )
  let patience = mode.isSecret ? waitAtMost(stdoutEnded, SECRET_WAIT_MILLIS) : Effect.void
  return {
    write: (bytes) =>
      Effect.flatMap(patience as Effect.Effect<unknown>, () => {
        patience = Effect.void
        run.learnSecretOutput()
        return Effect.as(put(mask.push(decoder ? toBytes(decoder.push(bytes)) : bytes)), true)
      }),
    // Whether what is held back was cut short depends on how the program ends.
    end: run.changes.until(() =>
      mask.isHolding && !run.aborted && !run.endedAt.has(drain.step)
        ? undefined
        : Effect.asVoid(put(Buffer.concat([mask.push(toBytes(decoder?.end() ?? "")), mask.flush(run.wasCutShort)])))
    )
  }
}

const toSink = (run: RunState, drain: Drain, sink: ByteSink): Effect.Effect<Writer> => {
  const pipe = memoryPipe()
  const consume = Stream.run(streamOf(run.orGiveUp(pipe.read.read, drain.step)), sink).pipe(
    Effect.catchAllCause((cause) => Effect.sync(() => run.abort({ _tag: "Cause", cause }))),
    Effect.zipRight(pipe.read.close)
  )
  return Effect.map(Effect.fork(run.withUserServices(consume)), (fiber) => ({
    write: (bytes) => run.orGiveUp(pipe.write.write(bytes), drain.step),
    end: Effect.zipRight(pipe.write.close, Fiber.join(fiber))
  }))
}

export const openOutlet = (run: RunState, drain: Drain, outlet: Outlet): Effect.Effect<Writer> => {
  if (outlet._tag === "Capture") return Effect.succeed(toCapture(run, drain, outlet.name))
  if (outlet._tag === "Show") return Effect.succeed(toScreen(run, drain, outlet.stream))
  if (outlet._tag === "Sink") return toSink(run, drain, outlet.sink)
  const descriptor = run.channels.get(outlet)
  return Effect.succeed({
    write: (bytes) =>
      Effect.catchAll(descriptor.write(bytes), (failure) => {
        run.abort({ _tag: "Failure", step: drain.step, failure })
        return Effect.succeed(false)
      })
  })
}
