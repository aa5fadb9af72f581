import type { PlatformError, SystemError, SystemErrorTag } from "effect/PlatformError"

export type Reason = SystemErrorTag

export type SystemPart = Pick<SystemError, "description" | "syscall" | "pathOrDescriptor" | "cause"> & {
  readonly reason: Reason
}

export const systemPart = ({ reason }: PlatformError): SystemPart | undefined =>
  reason._tag === "BadArgument" ? undefined : { ...reason, cause: reason.cause, reason: reason._tag }
