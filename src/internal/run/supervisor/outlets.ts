import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Stream from "effect/Stream"
import type { ByteSink } from "../../plan/redirect.js"
import { capturesTo, type Drain, type Outlet, settingsOf } from "../../plan/wiring/step.js"
import { givesAway } from "../../spawner/buffers.js"
import { streamOf, toBytes } from "../../spawner/descriptor.js"
import { writeTo } from "../../spawner/local/io/stdio.js"
import { memoryPipe } from "../../spawner/memoryPipe.js"
import { waitAtMost } from "../../spawner/waiting.js"
import { OutputMask } from "../../text/secrets/outputMask.js"
import { wasCutShort } from "../errors/facts.js"
import type { Activities } from "./activities.js"
import { abortFor, learnSecrets, type Run, secretsOf, withUserServices } from "./context.js"

/** One place that a drain copies to. Its functions may act at once, so their Effects must be run. */
export interface Writer {
  /** Gives `false` once it wants no more. */
  readonly write: (bytes: Uint8Array) => Effect.Effect<boolean, unknown>
  readonly end?: () => Effect.Effect<void> | undefined
}

/**
 * How long `Exec.secret` holds stderr back until the secret is known. The wait is limited because stderr may be a
 * prompt.
 */
const SECRET_WAIT_MILLIS = 2000

const wanted = Exit.succeed(true)

const toCapture = (run: Run, drain: Drain, name: string): Writer => {
  const { captured } = run.context
  const buffer = captured.buffer(name)
  const ownStderr = name === "stderr" ? captured.stderrOf.get(drain.step) : undefined
  const isPrivate = drain.outlets.length === 1 && !ownStderr && givesAway(run.channels.get(drain.from))
  return {
    write: (bytes) => {
      const piece = captured.piece(name, bytes, isPrivate)
      ownStderr?.add(piece)
      if (!buffer.add(piece)) run.abort({ _tag: "Overflow", stream: name, limit: buffer.limit.bytes, of: "capture" })
      return captured.publish(buffer)
    }
  }
}

/** Output that is shown is masked and converted to UTF-8. If the script's stdout is closed, the run carries on. */
const toScreen = (run: Run, drain: Drain, stream: "stdout" | "stderr"): Writer => {
  const { context } = run
  const { enclosing, encodingOf, mode, captured } = context
  if (mode.isSecret && capturesTo(drain, "stdout")) return { write: () => wanted }
  const settings = settingsOf(drain)
  const decoder = settings.encoding === undefined ? undefined : encodingOf(settings).decoder()
  const mask = new OutputMask(secretsOf(context))
  const put = (bytes: Uint8Array): Effect.Effect<boolean> =>
    bytes.length === 0
      ? wanted
      : Effect.as(enclosing ? enclosing.write(stream, bytes) : writeTo(process[stream], bytes), true)
  const write = (bytes: Uint8Array): Effect.Effect<boolean> => {
    learnSecrets(context)
    return put(mask.push(decoder ? toBytes(decoder.push(bytes)) : bytes))
  }
  const flush = () => put(Buffer.concat([mask.push(toBytes(decoder?.end() ?? "")), mask.flush(wasCutShort(run.facts))]))
  let waits = mode.isSecret
  return {
    write: (bytes) => {
      if (!waits) return write(bytes)
      waits = false
      return Effect.flatMap(waitAtMost(captured.ended("stdout"), SECRET_WAIT_MILLIS), () => write(bytes))
    },
    // Whether what is held back was cut short depends on how the program ends.
    end: () =>
      mask.isHolding || decoder
        ? Effect.flatMap(mask.isHolding ? run.ended(drain.step) : Effect.void, flush)
        : undefined
  }
}

const toSink = (run: Run, activities: Activities, drain: Drain, sink: ByteSink): Writer => {
  const pipe = memoryPipe()
  const consumed = Effect.unsafeMakeLatch()
  const consume = Stream.run(streamOf(pipe.read.read), sink).pipe(
    Effect.catchAllCause((cause) => Effect.sync(() => run.abort(abortFor(drain.step, cause)))),
    Effect.zipRight(pipe.read.close)
  )
  activities.run(withUserServices(consume), drain.step, () => consumed.unsafeOpen())
  return { write: pipe.pass, end: () => Effect.zipRight(pipe.write.close, consumed.await) }
}

export const openOutlet = (run: Run, activities: Activities, drain: Drain, outlet: Outlet): Writer => {
  if (outlet._tag === "Capture") return toCapture(run, drain, outlet.name)
  if (outlet._tag === "Show") return toScreen(run, drain, outlet.stream)
  if (outlet._tag === "Sink") return toSink(run, activities, drain, outlet.sink)
  const descriptor = run.channels.get(outlet)
  return {
    write: (bytes) =>
      Effect.catchAll(descriptor.write(bytes), (failure) => {
        run.abort({ _tag: "Failure", step: drain.step, failure })
        return Exit.succeed(false)
      })
  }
}
