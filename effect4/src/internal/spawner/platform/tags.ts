import * as Context from "effect/Context"
import type * as PlatformFileSystem from "effect/FileSystem"
import type * as PlatformPath from "effect/Path"
import type { ChildProcessSpawner } from "effect/process/ChildProcessSpawner"

export type FileSystem = PlatformFileSystem.FileSystem
export const FileSystem: Context.Service<FileSystem, FileSystem> = Context.Service("effect/FileSystem")

export type Path = PlatformPath.Path
export const Path: Context.Service<Path, Path> = Context.Service("effect/Path")

export const CommandExecutor: Context.Service<ChildProcessSpawner, ChildProcessSpawner["Service"]> = Context.Service(
  "effect/process/ChildProcessSpawner"
)
