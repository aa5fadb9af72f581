import { getSystemErrorMap } from "node:util"
import type { StandardCommand } from "@effect/platform/Command"
import { BadArgument, type PlatformError, SystemError, type SystemErrorReason } from "@effect/platform/Error"
import * as Option from "effect/Option"
import type { Failure } from "../spawner/failure.js"
import { argvOf } from "./job.js"

const reasons: Record<string, SystemErrorReason> = {
  ENOENT: "NotFound",
  EACCES: "PermissionDenied",
  EEXIST: "AlreadyExists",
  EISDIR: "BadResource",
  ENOTDIR: "BadResource",
  ELOOP: "BadResource",
  EBUSY: "Busy",
  ETXTBSY: "Busy"
}

const fieldsOf = (cause: NodeJS.ErrnoException) => ({
  reason: reasons[cause.code ?? ""] ?? "Unknown",
  syscall: cause.syscall,
  description: cause.message,
  cause
})

/** The platform reports Node's own error, and names the stage by its words. */
export const commandError = (method: string, { command, args }: StandardCommand, cause: Error): PlatformError =>
  new SystemError({ ...fieldsOf(cause), module: "Command", method, pathOrDescriptor: `${command} ${args.join(" ")}` })

const systemEntryOf = (code: string) => [...getSystemErrorMap()].find(([, [name]]) => name === code)

/** An error as Node makes it for a system call. */
export const errnoError = (syscall: string, code: string, message = `${syscall} ${code}`): NodeJS.ErrnoException =>
  Object.assign(new Error(message), { errno: systemEntryOf(code)?.[0], code, syscall })

/** The error code behind a failure to start. Only its reason and detail survive a cassette or another host. */
const codeOf = ({ reason, detail }: Failure): string | undefined => {
  const named = /\((E[A-Z0-9]+)\)(?:;|$)/.exec(detail)?.[1]
  if (named) return named
  switch (reason) {
    case "NotFound":
    case "BadInterpreter":
      return detail.includes(" is not executable") ? "EACCES" : "ENOENT"
    case "BadCwd":
      return detail.endsWith(" is not a directory") ? "ENOTDIR" : detail.includes(" entered") ? "EACCES" : "ENOENT"
    case "NotExecutable":
      return "EACCES"
    case "TooLong":
      return "E2BIG"
    case "Busy":
      return "ETXTBSY"
    default:
      return undefined
  }
}

/** The platform asks whether the directory is there before it starts anything. */
const accessError = (path: string, code: string): PlatformError => {
  const message = `${code}: ${systemEntryOf(code)?.[1][1]}, access '${path}'`
  const cause = Object.assign(errnoError("access", code, message), { path })
  return new SystemError({ ...fieldsOf(cause), module: "FileSystem", method: "access", pathOrDescriptor: path })
}

/** A spawner's failure that the platform has no words for. */
export const lostError = (method: string, stage: StandardCommand, failure: Failure): PlatformError =>
  failure.reason === "InvalidArgument"
    ? new BadArgument({ module: "Command", method, description: failure.detail })
    : commandError(method, stage, new Error(failure.detail, { cause: failure }))

export const spawnError = (stage: StandardCommand, failure: Failure): PlatformError => {
  const code = codeOf(failure)
  if (code === undefined) return lostError("spawn", stage, failure)
  const isThere = code === "EACCES" || failure.detail.endsWith(" is not a directory")
  if (failure.reason === "BadCwd" && !isThere && Option.isSome(stage.cwd)) return accessError(stage.cwd.value, code)
  const [path, ...spawnargs] = argvOf(stage)
  return commandError("spawn", stage, Object.assign(errnoError(`spawn ${path}`, code), { path, spawnargs }))
}
