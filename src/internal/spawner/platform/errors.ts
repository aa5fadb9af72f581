import type { PlatformError } from "@effect/platform/Error"
import { codeOf } from "../failure.js"
import { systemPart } from "./systemPart.js"

const codes: Record<string, string> = {
  NotFound: "ENOENT",
  PermissionDenied: "EACCES",
  AlreadyExists: "EEXIST",
  Busy: "ETXTBSY"
}

/** The system's error behind one of the platform's. A mock gives only a reason, which stands for the usual code. */
export const systemErrorOf = (error: PlatformError): unknown => {
  if (codeOf(error.cause) !== undefined) return error.cause
  const code = codes[systemPart(error)?.reason ?? ""]
  return Object.assign(new Error(error.message), { code })
}
