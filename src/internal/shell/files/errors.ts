import type { PlatformError } from "@effect/platform/Error"
import * as Effect from "effect/Effect"
import { hasProperty } from "effect/Predicate"
import { type Reason, systemPart } from "../../spawner/platform/systemPart.js"
import { messageOf } from "../../text/realms.js"
import { systemError } from "../shapes.js"

export const refusal = (method: string, path: string, description: string): PlatformError =>
  systemError({ reason: "BadResource", method, pathOrDescriptor: path, description })

const errnoOf = (cause: unknown): string => (hasProperty(cause, "code") ? String(cause.code) : "")

export const hasErrno = (error: PlatformError, code: string): boolean => errnoOf(error.cause) === code

const reasons: Readonly<Record<string, Reason>> = {
  ENOENT: "NotFound",
  EACCES: "PermissionDenied",
  EPERM: "PermissionDenied",
  EEXIST: "AlreadyExists",
  EISDIR: "BadResource",
  ENOTDIR: "BadResource",
  ELOOP: "BadResource",
  EBUSY: "Busy"
}

/** Makes a Node call that the platform's `FileSystem` lacks, and converts its error as the platform does. */
export const fromNode = <A>(
  method: string,
  path: string,
  call: (path: string) => Promise<A>
): Effect.Effect<A, PlatformError> =>
  Effect.tryPromise({
    try: () => call(path),
    catch: (cause) =>
      systemError({
        reason: reasons[errnoOf(cause)] ?? "Unknown",
        method,
        pathOrDescriptor: path,
        description: messageOf(cause),
        cause
      })
  })

/** Makes an error name the caller's path, instead of a file descriptor or a temporary file. */
export const naming =
  (method: string, path: string) =>
  <A, R>(effect: Effect.Effect<A, PlatformError, R>): Effect.Effect<A, PlatformError, R> =>
    Effect.mapError(effect, (error) => {
      const said = systemPart(error)
      if (!said) return error
      const { reason, description, syscall, cause } = said
      return systemError({ reason, description, syscall, cause, method, pathOrDescriptor: path })
    })

const hasReason = (error: PlatformError, ...some: Array<Reason>): boolean =>
  some.some((reason) => reason === systemPart(error)?.reason)

const isOutOfReach = (error: PlatformError): boolean =>
  hasReason(error, "NotFound", "PermissionDenied", "BadResource") ||
  ["EPERM", "ENAMETOOLONG"].some((code) => hasErrno(error, code))

/**
 * Returns `undefined` for a path that is missing or inaccessible. A disk error or a lack of resources is still an
 * error.
 */
export const ifThere = <A>(effect: Effect.Effect<A, PlatformError>): Effect.Effect<A | undefined, PlatformError> =>
  Effect.catchIf(effect, isOutOfReach, () => Effect.succeed(undefined))

/** A single name that is too long cannot exist. A path that is too long only as a whole may still exist. */
const isAbsent = (error: PlatformError): boolean =>
  hasReason(error, "NotFound", "BadResource") ||
  (hasErrno(error, "ENAMETOOLONG") &&
    /[^/]{256}/.test(Buffer.from(`${systemPart(error)?.pathOrDescriptor}`).toString("latin1")))

/** Returns `undefined` only for a path that is known not to exist. An inaccessible path is an error. */
export const unlessAbsent = <A, R>(
  effect: Effect.Effect<A, PlatformError, R>
): Effect.Effect<A | undefined, PlatformError, R> => Effect.catchIf(effect, isAbsent, () => Effect.succeed(undefined))
