import type { StatOptions } from "node:fs"
import * as NodePath from "@effect/platform-node-shared/NodePath"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { File, FileSystem } from "effect/FileSystem"
import * as Layer from "effect/Layer"
import { Path } from "effect/Path"
import * as PlatformError from "effect/PlatformError"
import type { SystemPart } from "../spawner/platform/systemPart.js"
import type { OnPath } from "./service.js"

export const systemError = ({
  reason,
  ...fields
}: SystemPart & { readonly method: string }): PlatformError.PlatformError =>
  PlatformError.systemError({ module: "FileSystem", ...fields, _tag: reason })

export const badArgument = (method: string, description: string): PlatformError.PlatformError =>
  PlatformError.badArgument({ module: "FileSystem", method, description })

export const statOptions: StatOptions = { bigint: true }

export const count = (value: number | bigint): bigint => BigInt(value)

export const emptyFile = (stat: File["stat"]): File => ({
  "~effect/FileSystem/File": "~effect/FileSystem/File",
  stat,
  seek: () => Effect.succeed(0n),
  read: () => Effect.succeed(0),
  readAlloc: () => Effect.succeedNone,
  sync: Effect.void,
  truncate: () => Effect.void,
  write: (bytes) => Effect.succeed(bytes.length),
  writeAll: () => Effect.void
})

export const newerMethods = (
  onPath: OnPath
): Pick<FileSystem, "~effect/FileSystem" | "glob" | "lstat" | "readDirectoryEntries"> => ({
  "~effect/FileSystem": "~effect/FileSystem",
  glob: (input, options) => onPath("glob", options?.root ?? ".", (fs, root) => fs.glob(input, { ...options, root })),
  lstat: (path) => onPath("lstat", path, (fs, file) => fs.lstat(file)),
  readDirectoryEntries: (path) => onPath("readDirectoryEntries", path, (fs, dir) => fs.readDirectoryEntries(dir))
})

export const nodePath = (): Path => Context.get(Effect.runSync(Effect.scoped(Layer.build(NodePath.layer))), Path)
