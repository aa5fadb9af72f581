import type * as Executor from "@effect/platform/CommandExecutor"
import type * as PlatformFileSystem from "@effect/platform/FileSystem"
import type * as PlatformPath from "@effect/platform/Path"
import * as Context from "effect/Context"

// Effect identifies a tag by its key, so these tags equal the platform's without loading its modules.

export type FileSystem = PlatformFileSystem.FileSystem
export const FileSystem: Context.Tag<FileSystem, FileSystem> = Context.GenericTag("@effect/platform/FileSystem")

export type Path = PlatformPath.Path
export const Path: Context.Tag<Path, Path> = Context.GenericTag("@effect/platform/Path")

export type CommandExecutor = Executor.CommandExecutor
export const CommandExecutor: Context.Tag<CommandExecutor, CommandExecutor> = Context.GenericTag(
  "@effect/platform/CommandExecutor"
)
