import type { StatOptions } from "node:fs"
// The platform's values that the shell makes itself. Each has another shape on Effect 4, whose build replaces this
// file.
import * as path from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import { BadArgument, type PlatformError, SystemError } from "@effect/platform/Error"
import type { File, Size } from "@effect/platform/FileSystem"
import type { Path, TypeId } from "@effect/platform/Path"
import * as Effect from "effect/Effect"
import type { SystemPart } from "../spawner/platform/systemPart.js"
import type { OnPath } from "./service.js"

export const systemError = (fields: SystemPart & { readonly method: string }): PlatformError =>
  new SystemError({ module: "FileSystem", ...fields })

export const badArgument = (method: string, description: string): PlatformError =>
  new BadArgument({ module: "FileSystem", method, description })

/** How the platform asks Node for `File.Info`. With bigints a time is cut to a millisecond, and without it is rounded. */
export const statOptions: StatOptions = { bigint: false }

/** A number as `File.Info` holds it. */
export const count = (value: number | bigint): number => Number(value)

/** A file that is empty, and stays so whatever is written to it. */
export const emptyFile = (stat: File["stat"]): File => {
  const FileTypeId = Symbol.for("@effect/platform/FileSystem/File")
  const file: Omit<File, symbol> = {
    fd: -1 as File.Descriptor,
    stat,
    seek: () => Effect.void,
    read: () => Effect.succeed(0n as Size),
    readAlloc: () => Effect.succeedNone,
    sync: Effect.void,
    truncate: () => Effect.void,
    write: (bytes) => Effect.succeed(BigInt(bytes.length) as Size),
    writeAll: () => Effect.void
  }
  return { ...file, [FileTypeId]: FileTypeId } as unknown as File
}

/** The methods of a `FileSystem` that only Effect 4 has. */
export const newerMethods = (_onPath: OnPath): object => ({})

const PathTypeId: TypeId = Symbol.for("@effect/platform/Path") as TypeId

const converting =
  <From, To>(method: string, what: string, convert: (from: From) => To) =>
  (from: From): Effect.Effect<To, BadArgument> =>
    Effect.try({
      try: () => convert(from),
      catch: (cause) => new BadArgument({ module: "Path", method, description: `Invalid ${what}: ${from}`, cause })
    })

/** What `NodePath.layer` provides. Its functions are synchronous, so that layer could not be loaded on first use. */
export const nodePath = (): Path => ({
  ...path,
  [PathTypeId]: PathTypeId,
  fromFileUrl: converting("fromFileUrl", "file URL", (url: URL) => fileURLToPath(url)),
  toFileUrl: converting("toFileUrl", "path", (file: string) => pathToFileURL(file))
})
