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

/** The platform reports Node's own error, and names the stage by its words. */
export const commandError = (method: string, { command, args }: StandardCommand, cause: Error): PlatformError =>
  new SystemError({ ...fieldsOf(cause), module: "Command", method, pathOrDescriptor: `${command} ${args.join(" ")}` })

/** A spawner's failure that the platform has no words for. */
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
