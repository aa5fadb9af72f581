import { getSystemErrorMap } from "node:util"
import type { Failure } from "../spawner/failure.js"
import type { Reason } from "../spawner/platform/systemPart.js"
import type { Call } from "./program.js"

const reasons: Record<string, Reason> = {
  ENOENT: "NotFound",
  EACCES: "PermissionDenied",
  EEXIST: "AlreadyExists",
  EISDIR: "BadResource",
  ENOTDIR: "BadResource",
  ELOOP: "BadResource",
  EBUSY: "Busy",
  ETXTBSY: "Busy"
}

export const reasonOf = ({ code = "" }: NodeJS.ErrnoException): Reason => reasons[code] ?? "Unknown"

const systemEntryOf = (code: string) => [...getSystemErrorMap()].find(([, [name]]) => name === code)

/** An error as Node makes it for a system call. */
export const errnoError = (syscall: string, code: string, message = `${syscall} ${code}`): NodeJS.ErrnoException =>
  Object.assign(new Error(message), { errno: systemEntryOf(code)?.[0], code, syscall })

/**
 * The error code of a failure to start. It is inferred from the reason and detail, which are all that a cassette or a
 * host keeps.
 */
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

/**
 * The error that Node would give for a failure to start, if any. The platform checks the directory with `access` first.
 */
export const startErrorOf = ({ argv, cwd }: Call, failure: Failure): NodeJS.ErrnoException | undefined => {
  const code = codeOf(failure)
  if (code === undefined) return undefined
  const isThere = code === "EACCES" || failure.detail.endsWith(" is not a directory")
  if (failure.reason === "BadCwd" && !isThere && cwd !== undefined) {
    const message = `${code}: ${systemEntryOf(code)?.[1][1]}, access '${cwd}'`
    return Object.assign(errnoError("access", code, message), { path: cwd })
  }
  const [path, ...spawnargs] = argv
  return Object.assign(errnoError(`spawn ${path}`, code), { path, spawnargs })
}
