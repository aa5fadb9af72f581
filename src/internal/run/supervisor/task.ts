import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Task, TaskFile, TaskIo } from "../../plan/plan.js"
import { directoryOf } from "../../plan/resolve/resolve.js"
import { type Step, settingsFrom } from "../../plan/wiring/step.js"
import { type Descriptor, streamOf } from "../../spawner/descriptor.js"
import type { Failure } from "../../spawner/failure.js"
import type { ExitStatus, FileRequest } from "../../spawner/job.js"
import { isSameFile, statOf } from "../../spawner/local/io/file.js"
import { sharingTurns } from "../../spawner/waiting.js"
import { explainInvalidText } from "../errors/invalidText.js"
import { inChunks, lineReader } from "../output/reading.js"
import { giveUp, orGiveUp, type Run, withUserServices } from "./context.js"
import { checkedBytes } from "./feed.js"
import { inputsBeside } from "./inputs.js"
import { useOf } from "./readOnly.js"

const brokenPipe = Symbol("brokenPipe")

const linesOf = (run: Run, step: Step, read: Effect.Effect<Uint8Array | undefined>): Stream.Stream<string> =>
  Stream.suspend(() => {
    const settings = settingsFrom(step.descriptors.get(0), step)
    const encoding = run.context.encodingOf(settings)
    const reader = lineReader(encoding, settings.maxOutput)
    let hasEnded = false
    const next = Effect.suspend(() => {
      const limit = reader.brokenLimit?.()
      if (limit !== undefined) return giveUp(run, { _tag: "Overflow", stream: "stdout", limit, of: "line" })
      if (reader.isInvalid?.())
        return giveUp(run, { _tag: "Cause", cause: Cause.fail(explainInvalidText(run.facts, "stdout", encoding)) })
      if (hasEnded) return Effect.succeed(undefined)
      return Effect.map(read, (bytes) => {
        hasEnded = bytes === undefined
        return inChunks(bytes ? reader.push({ bytes }) : reader.end())
      })
    })
    return Stream.flattenChunks(Stream.flattenIterables(streamOf(next)))
  })

const isStdout = (run: Run, step: Step, input: Descriptor): Effect.Effect<boolean> =>
  Effect.suspend(() => {
    const output = run.channels.get(step.descriptors.get(1))
    if (input.isSameFile) return orGiveUp(run, step, input.isSameFile(output))
    return Effect.succeed(isSameFile(statOf(input.fd), statOf(output.fd)))
  })

const openFile = (
  run: Run,
  step: Step,
  request: Pick<FileRequest, "path" | "mode" | "options">
): Effect.Effect<TaskFile, string, Scope.Scope> => {
  const { settings } = step.node
  // A lack of resources or a lost connection fails the run. Only an error about the file itself goes to the task.
  const explained = <A, R>(effect: Effect.Effect<A, Failure, R>): Effect.Effect<A, string, R> =>
    Effect.catchAll(effect, (failure) =>
      failure.reason === "Redirect" ? Effect.fail(failure.detail) : giveUp(run, { _tag: "Failure", step, failure })
    )
  const inputs = request.mode === "write" ? inputsBeside(step) : []
  const opening = run.context.spawner.open({
    ...request,
    ...(inputs.length > 0 && { inputs }),
    ...(run.context.spawner.isDryRun && { use: useOf(step, true) }),
    cwd: directoryOf(settings),
    umask: settings.umask
  })
  return Effect.map(explained(opening), (file) => ({
    read: streamOf(explained(file.read)),
    write: (bytes) => Effect.asVoid(explained(file.write(bytes))),
    isStdout: isStdout(run, step, file)
  }))
}

/** Runs a stage inside the script, on the file descriptors that a program would have had. */
export const runTask = (run: Run, step: Step, task: Task): Effect.Effect<ExitStatus> => {
  const descriptor = (fd: number) => run.channels.get(step.descriptors.get(fd))
  const read = orGiveUp(run, step, descriptor(0).read)
  const io: TaskIo = {
    stdin: streamOf(read),
    isStdinStdout: Effect.suspend(() => isStdout(run, step, descriptor(0))),
    lines: linesOf(run, step, read),
    write: sharingTurns((fd, data) =>
      orGiveUp(
        run,
        step,
        Effect.flatMap(checkedBytes(data), (bytes) => descriptor(fd).write(bytes))
      ).pipe(Effect.flatMap((isWanted) => (isWanted ? Effect.void : Effect.fail(brokenPipe))))
    ),
    open: (path, mode, options = {}) => openFile(run, step, { path, mode, options }),
    settings: step.node.settings
  }
  return Effect.matchCauseEffect(withUserServices(Effect.suspend(() => task(io))), {
    onSuccess: (code) => Effect.succeed({ code, signal: null }),
    onFailure: (cause) =>
      Option.getOrUndefined(Cause.failureOption(cause)) === brokenPipe
        ? Effect.succeed({ code: null, signal: "SIGPIPE" })
        : giveUp(run, { _tag: "Cause", cause })
  })
}
