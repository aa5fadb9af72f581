import type { PlatformError, SystemErrorReason } from "@effect/platform/Error"

export type Reason = SystemErrorReason

/** The details of a failed system call. */
export interface SystemPart {
  readonly reason: Reason
  readonly description?: string | undefined
  readonly syscall?: string | undefined
  readonly pathOrDescriptor?: string | number | undefined
  readonly cause?: unknown
}

/** `undefined` for a bad argument, which never got to the system. */
export const systemPart = (error: PlatformError): SystemPart | undefined =>
  error._tag === "SystemError" ? error : undefined
