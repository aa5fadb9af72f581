import { badArgument, type PlatformError, systemError } from "effect/PlatformError"
import type { StandardCommand } from "effect/process/ChildProcess"
import { display } from "effect/process/CommandLine"
import { isWindows } from "../plan/paths.js"
import type { Failure } from "../spawner/failure.js"
import { Secrets } from "../text/secrets/secrets.js"
import { reasonOf, startErrorOf } from "./errno.js"
import { callOf, secretsOf } from "./stage.js"

const fieldsOf = (cause: NodeJS.ErrnoException) => ({ _tag: reasonOf(cause), syscall: cause.syscall, cause })

const lineOf = ({ command, args }: StandardCommand): string =>
  display([command, ...args], { format: isWindows() ? "windows" : "posix" })

/** Builds the error as Effect does: Node's error is the cause, and the command line names the stage. */
export const commandError = (method: string, command: StandardCommand, cause: Error): PlatformError =>
  systemError({ ...fieldsOf(cause), module: "ChildProcess", method, pathOrDescriptor: lineOf(command) })

/** The error for a spawner's failure that has no counterpart in Effect. */
export const lostError = (method: string, command: StandardCommand, failure: Failure): PlatformError => {
  const fields = { module: "ChildProcess", method, description: new Secrets(secretsOf(command)).mask(failure.detail) }
  return failure.reason === "InvalidArgument"
    ? badArgument(fields)
    : systemError({ ...fields, _tag: "Unknown", pathOrDescriptor: lineOf(command) })
}

export const spawnError = (command: StandardCommand, failure: Failure): PlatformError => {
  // `String` hides the value of a `Redacted`.
  const cause = startErrorOf(callOf(command, String), failure)
  if (!cause) return lostError("spawn", command, failure)
  return cause.syscall === "access"
    ? systemError({ ...fieldsOf(cause), module: "FileSystem", method: "access", pathOrDescriptor: cause.path })
    : commandError("spawn", command, cause)
}
