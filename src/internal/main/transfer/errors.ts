import type { PlatformError } from "@effect/platform/Error"
import type { ExecError } from "../../run/errors/errors.js"
import { systemError } from "../../shell/shapes.js"
import { codeOf, describeError } from "../../spawner/failure.js"
import type { Reason } from "../../spawner/platform/systemPart.js"
import { printable } from "../../text/printable.js"
import { Refusal } from "./names.js"

/** Errors are classified by their message, because a host sends no error code. */
const reasons: ReadonlyArray<readonly [RegExp, Reason]> = [
  [/no such file or directory/i, "NotFound"],
  [/permission denied|operation not permitted|read-only file system/i, "PermissionDenied"],
  [/(is|not) a directory|not a file or a directory|too many (levels of )?symbolic links/i, "BadResource"],
  [/file changed as we read it|file shrank/i, "InvalidData"],
  [/resource busy/i, "Busy"]
]

const reasonIn = (text: string): Reason => reasons.find(([words]) => words.test(text))?.[1] ?? "Unknown"

/** Converts an error that was thrown on this machine. */
export const localError = (method: string, path: string, cause: unknown): PlatformError => {
  const words = describeError(cause)
  const file = codeOf(cause) && (cause as NodeJS.ErrnoException).path
  return systemError({
    reason: cause instanceof Refusal ? cause.reason : reasonIn(words),
    method,
    pathOrDescriptor: path,
    description: file && file !== path ? `${printable(String(file))}: ${words}` : words,
    cause
  })
}

/**
 * A non-zero exit of the shell script is an error about a file. Any other error is about the connection or the host's
 * shell.
 */
export const hostError = (method: string, path: string, error: ExecError): PlatformError | ExecError => {
  if (error._tag !== "NonZeroExit") return error
  const lines = error.stderr.trim().split("\n").slice(0, 5).map(printable)
  const description = lines.join("; ") || `the host's shell script exited with code ${error.code}`
  const reason = reasonIn(description)
  return systemError({ reason, method, pathOrDescriptor: path, description, cause: error })
}
