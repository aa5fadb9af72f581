import * as Cause from "effect/Cause"
import { within } from "../../plan/paths.js"
import { directoryOf, firstWords, type Resolved } from "../../plan/resolve/resolve.js"
import { show } from "../../plan/show.js"
import type { Step } from "../../plan/wiring/step.js"
import type { Failure } from "../../spawner/failure.js"
import { MASK } from "../../text/secrets/secrets.js"
import type { OutputBuffer } from "../output/buffer.js"
import * as Errors from "./errors.js"
import { type Abort, commandOf, type Facts, outputOf, pidOf, type Setting, survivorsOf, wasCutShort } from "./facts.js"
import * as Messages from "./messages.js"
import { codeOfStatus, type Ended } from "./verdict.js"

export const cwdOf = ({ spawner, secrets }: Setting, node: Resolved): string => {
  const dir = directoryOf(node.settings)
  return secrets.mask(dir === undefined ? spawner.directory() : within(spawner.directory(), dir))
}

export const explainFailure = (setting: Setting, node: Resolved, failure: Failure): Errors.ExecError => {
  const { secrets } = setting
  const command = show(node, { secrets, complete: false })
  const cwd = cwdOf(setting, node)
  const detail = secrets.mask(failure.detail)
  const { reason } = failure
  const where = reason === "BadCwd" || reason === "InvalidArgument" ? "" : ` (in ${Messages.brief(cwd)})`
  if (reason !== "NotFound") {
    const message = `${Messages.code(command)} could not run: ${Messages.brief(detail, 1000)}${where}`
    return new Errors.SpawnError({ message, command, cwd, code: 126, reason })
  }
  const program = secrets.mask(firstWords(node)[0] ?? "")
  const searchPath = (failure.about.searchPath ?? []).map((dir) => secrets.mask(dir))
  const message = Messages.notFound(program, searchPath, detail) + where
  return new Errors.CommandNotFound({ message, command, cwd, code: 127, program, searchPath })
}

/** The fields that the errors of a process share, with `what` happened to `step` as the message. */
const ran = (facts: Facts, step: Step, what: string): Omit<Errors.Ran, "code"> => {
  const { root, captured, secrets } = facts
  const masked = (buffer: OutputBuffer): string =>
    secrets.mask(buffer.textOrTail, { start: buffer.hasLostStart || !buffer.fitsInString, end: wasCutShort(facts) })
  const stdout = facts.isSecret && captured.buffer("stdout").end.offset > 0 ? MASK : masked(captured.buffer("stdout"))
  const stderr = masked(captured.stderrOf.get(step) ?? captured.buffer("stderr"))
  const command = commandOf(facts, step)
  const cwd = cwdOf(facts, step.node)
  const [event, advice] = what.split("; ", 2)
  const survivors = survivorsOf(facts)
  const message = [
    `${Messages.code(command)} ${event} (in ${Messages.brief(cwd)}, after ${Messages.formatDuration(facts.duration)})`,
    advice ? `; ${advice}` : "",
    step === root ? "" : `\n  as part of ${Messages.code(commandOf(facts, root))}`,
    survivors.length === 0 ? "" : `\n  ${Messages.survivors(survivors)}`,
    Messages.quoteTail(stderr.trim() === "" ? stdout : stderr)
  ].join("")
  const fields = { message, command, cwd, pid: pidOf(facts, step), stdout, stderr, output: outputOf(facts) }
  return survivors.length === 0 ? fields : { ...fields, survivors }
}

export const explainExit = (facts: Facts, { step, status }: Ended): Errors.ExecError => {
  const { signal } = status
  const fields = ran(
    facts,
    step,
    signal === null ? Messages.exited(status.code, step.node.settings.okCodes) : `was killed by ${signal}`
  )
  const shared = { ...fields, code: codeOfStatus(status), stages: fields.output.stages }
  return signal === null ? new Errors.NonZeroExit(shared) : new Errors.KilledBySignal({ ...shared, signal })
}

export const explainOverflow = (
  facts: Facts,
  { of, stream, limit }: Omit<Extract<Abort, { _tag: "Overflow" }>, "_tag">
): Errors.OutputLimitExceeded =>
  new Errors.OutputLimitExceeded({
    ...ran(facts, facts.root, Messages.overflow(of, stream, limit)),
    code: 1,
    stream,
    limit
  })

const passedOn = new WeakSet<object>()

/** Whether this error came from the user's own stream, sink or stage, which may run other commands. */
export const wasPassedOn = (error: Errors.SpawnError): boolean => passedOn.has(error)

/** Returns `undefined` for a stop that the caller asked for. The result then depends on how the processes ended. */
export const explainAbort = (facts: Facts, abort: Abort): Cause.Cause<unknown> | undefined => {
  switch (abort._tag) {
    case "Stop":
      return undefined
    case "Cause":
      for (const error of Cause.failures(abort.cause)) if (error instanceof Errors.SpawnError) passedOn.add(error)
      return abort.cause
    case "Failure":
      return Cause.fail(explainFailure(facts, abort.step.node, abort.failure))
    case "Overflow":
      return Cause.fail(explainOverflow(facts, abort))
    case "Timeout": {
      const { step, kind, after } = abort
      const limit = Messages.formatDuration(after)
      const what =
        kind === "idle" ? `timed out, having written nothing for ${limit}` : `timed out at its limit of ${limit}`
      return Cause.fail(new Errors.CommandTimeout({ ...ran(facts, step, what), code: 124, kind, after }))
    }
  }
}
