import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import { directoryOf, firstWords, type Resolved, within } from "../../plan/resolve/resolve.js"
import { show } from "../../plan/show.js"
import { isProgram, type Step } from "../../plan/wiring/step.js"
import type { Failure } from "../../spawner/failure.js"
import type { Service } from "../../spawner/spawner.js"
import { MASK, type Secrets } from "../../text/secrets/secrets.js"
import type { OutputBuffer } from "../output/buffer.js"
import { makeOutput, type Output } from "../output/output.js"
import type { Abort, RunState } from "../supervisor/state.js"
import * as Errors from "./errors.js"
import * as Messages from "./messages.js"
import { codeOfStatus, type Ended, type Verdict } from "./verdict.js"

/** What it takes to describe a command that may never have started. */
export interface Setting {
  readonly spawner: Service
  readonly secrets: Secrets
}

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

export const outputOf = (run: RunState, { ran, decisive }: Verdict): Output => {
  const { root, clock } = run.context
  return makeOutput(run.captured, {
    code: decisive ? codeOfStatus(decisive.status) : 0,
    signal: decisive?.status.signal ?? null,
    pid: run.pidOf(root),
    duration: Duration.nanos(clock.unsafeCurrentTimeNanos() - run.startedNanos),
    // A stop may come before a program has started.
    stages: ran
      .filter(({ step }) => !isProgram(step) || run.children.has(step))
      .map(({ step, status }) => ({
        command: run.commandOf(step),
        pid: run.pidOf(step),
        code: codeOfStatus(status),
        signal: status.signal
      }))
  })
}

/** The fields that the errors of a process share, with `what` happened to `step` as the message. */
const ran = (run: RunState, step: Step, output: Output, what: string): Omit<Errors.Ran, "code"> => {
  const { root, mode } = run.context
  const stdoutBuffer = run.captured.buffer("stdout")
  const masked = (buffer: OutputBuffer): string =>
    run.secrets.mask(buffer.textOrTail, { start: buffer.hasLostStart || !buffer.fitsInString, end: run.wasCutShort })
  const stdout = mode.isSecret && stdoutBuffer.end.offset > 0 ? MASK : masked(stdoutBuffer)
  const stderr = masked(run.stderrOf.get(step) ?? run.captured.buffer("stderr"))
  const command = run.commandOf(step)
  const cwd = cwdOf(run, step.node)
  const [event, advice] = what.split("; ", 2)
  const message = [
    `${Messages.code(command)} ${event} (in ${Messages.brief(cwd)}, after ${Messages.formatDuration(output.duration)})`,
    advice ? `; ${advice}` : "",
    step === root ? "" : `\n  as part of ${Messages.code(run.commandOf(root))}`,
    Messages.quoteTail(stderr.trim() === "" ? stdout : stderr)
  ].join("")
  return { message, command, cwd, pid: run.pidOf(step), stdout, stderr, output }
}

export const explainExit = (run: RunState, { step, status }: Ended, output: Output): Errors.ExecError => {
  const { signal } = status
  const shared = { code: codeOfStatus(status), stages: output.stages }
  return signal === null
    ? new Errors.NonZeroExit({ ...ran(run, step, output, `exited with code ${status.code}`), ...shared })
    : new Errors.KilledBySignal({ ...ran(run, step, output, `was killed by ${signal}`), ...shared, signal })
}

export const explainOverflow = (
  run: RunState,
  { of, stream, limit }: Extract<Abort, { _tag: "Overflow" }>,
  output: Output
): Errors.OutputLimitExceeded => {
  const fields = ran(run, run.context.root, output, Messages.overflow(of, stream, limit))
  return new Errors.OutputLimitExceeded({ ...fields, code: 1, stream, limit })
}

/** `undefined` for a stop that was asked for, whose result is whatever the processes made of it. */
export const explainAbort = (run: RunState, abort: Abort, output: Output): Cause.Cause<unknown> | undefined => {
  switch (abort._tag) {
    case "Stop":
      return undefined
    case "Cause":
      return abort.cause
    case "Failure":
      return Cause.fail(explainFailure(run, abort.step.node, abort.failure))
    case "Overflow":
      return Cause.fail(explainOverflow(run, abort, output))
    case "Timeout": {
      const { step, kind, after } = abort
      const limit = Messages.formatDuration(after)
      const what =
        kind === "idle" ? `timed out, having written nothing for ${limit}` : `timed out at its limit of ${limit}`
      return Cause.fail(new Errors.CommandTimeout({ ...ran(run, step, output, what), code: 124, kind, after }))
    }
  }
}
