import type { PlatformError } from "@effect/platform/Error"
import { hasProperty } from "effect/Predicate"
import { codeOf } from "../failure.js"

const codes: Record<string, string> = {
  NotFound: "ENOENT",
  PermissionDenied: "EACCES",
  AlreadyExists: "EEXIST",
  Busy: "ETXTBSY"
}

/** The system's error behind one of the platform's. A mock gives only a reason, which stands for the usual code. */
export const systemErrorOf = (error: PlatformError): unknown => {
  if (codeOf(error.cause) !== undefined) return error.cause
  const code = hasProperty(error, "reason") ? codes[error.reason] : undefined
  return Object.assign(new Error(error.message), { code })
}
