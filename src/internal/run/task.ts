import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { Task, TaskIo } from "../plan/plan.js"
import { type Step, settingsFrom } from "../plan/step.js"
import { streamOf } from "../spawner/descriptor.js"
import type { ExitStatus } from "../spawner/job.js"
import { sharingTurns } from "../spawner/waiting.js"
import { checkedBytes } from "./feed.js"
import { inChunks, lineReader } from "./reading.js"
import type { RunState } from "./state.js"

const brokenPipe = Symbol("brokenPipe")

const linesOf = (run: RunState, step: Step, read: Effect.Effect<Uint8Array | undefined>): Stream.Stream<string> =>
  Stream.suspend(() => {
    const settings = settingsFrom(step.descriptors.get(0), step)
    const reader = lineReader(run.around.encodingOf(settings), settings.maxOutput)
    let hasEnded = false
    const next = Effect.suspend(() => {
      const limit = reader.brokenLimit?.()
      if (limit !== undefined) return run.giveUp({ _tag: "Overflow", stream: "stdout", limit, of: "line" })
      if (hasEnded) return Effect.succeed(undefined)
      return Effect.map(read, (bytes) => {
        hasEnded = bytes === undefined
        return inChunks(bytes ? reader.push({ bytes }) : reader.end())
      })
    })
    return Stream.flattenChunks(Stream.flattenIterables(streamOf(next)))
  })

/** Runs a stage in this process, on the descriptors that a program would have had. */
export const runTask = (run: RunState, step: Step, task: Task): Effect.Effect<ExitStatus> => {
  const descriptor = (fd: number) => run.channels.get(step.descriptors.get(fd))
  const read = run.orGiveUp(descriptor(0).read, step)
  const io: TaskIo = {
    stdin: streamOf(read),
    lines: linesOf(run, step, read),
    write: sharingTurns((fd, data) =>
      checkedBytes(run, step, data).pipe(
        Effect.flatMap((bytes) => run.orGiveUp(descriptor(fd).write(bytes), step)),
        Effect.flatMap((isWanted) => (isWanted ? Effect.void : Effect.fail(brokenPipe)))
      )
    ),
    settings: step.node.settings
  }
  return Effect.matchCauseEffect(run.withUserServices(Effect.suspend(() => task(io))), {
    onSuccess: (code) => Effect.succeed({ code, signal: null }),
    onFailure: (cause) =>
      Option.getOrUndefined(Cause.failureOption(cause)) === brokenPipe
        ? Effect.succeed({ code: null, signal: "SIGPIPE" })
        : run.giveUp({ _tag: "Cause", cause })
  })
}
