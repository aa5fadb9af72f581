import type { StandardCommand } from "@effect/platform/Command"
import { BadArgument, type PlatformError, SystemError } from "@effect/platform/Error"
import type { Failure } from "../spawner/failure.js"
import { reasonOf, startErrorOf } from "./errno.js"
import { callOf } from "./job.js"

const fieldsOf = (cause: NodeJS.ErrnoException) => ({
  reason: reasonOf(cause),
  syscall: cause.syscall,
  description: cause.message,
  cause
})

/** Builds the error as the platform does: Node's error is the cause, and the command line names the stage. */
export const commandError = (method: string, { command, args }: StandardCommand, cause: Error): PlatformError =>
  new SystemError({ ...fieldsOf(cause), module: "Command", method, pathOrDescriptor: `${command} ${args.join(" ")}` })

/** The error for a spawner's failure that has no counterpart in the platform. */
export const lostError = (method: string, stage: StandardCommand, failure: Failure): PlatformError =>
  failure.reason === "InvalidArgument"
    ? new BadArgument({ module: "Command", method, description: failure.detail })
    : commandError(method, stage, new Error(failure.detail, { cause: failure }))

export const spawnError = (stage: StandardCommand, failure: Failure): PlatformError => {
  const cause = startErrorOf(callOf(stage), failure)
  if (!cause) return lostError("spawn", stage, failure)
  return cause.syscall === "access"
    ? new SystemError({ ...fieldsOf(cause), module: "FileSystem", method: "access", pathOrDescriptor: cause.path })
    : commandError("spawn", stage, cause)
}
