import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Task, TaskIo } from "../plan/plan.js"
import type { Step } from "../plan/step.js"
import { streamOf } from "../spawner/descriptor.js"
import type { ExitStatus } from "../spawner/job.js"
import { checkedBytes } from "./feed.js"
import type { RunState } from "./state.js"

const brokenPipe = Symbol("brokenPipe")

/** Runs a stage in this process, on the descriptors that a program would have had. */
export const runTask = (run: RunState, step: Step, task: Task): Effect.Effect<ExitStatus> => {
  const descriptor = (fd: number) => run.channels.get(step.descriptors.get(fd))
  const io: TaskIo = {
    stdin: streamOf(run.orGiveUp(descriptor(0).read, step)),
    write: (fd, data) =>
      checkedBytes(run, step, data).pipe(
        Effect.flatMap((bytes) => run.orGiveUp(descriptor(fd).write(bytes), step)),
        Effect.flatMap((isWanted) => (isWanted ? Effect.void : Effect.fail(brokenPipe)))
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
