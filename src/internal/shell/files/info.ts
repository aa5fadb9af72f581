import { type BigIntStats, constants } from "node:fs"
import * as node from "node:fs/promises"
import type { PlatformError } from "@effect/platform/Error"
import type { File, FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { PathLike } from "../../exec/modifiers/values.js"
import { isWindows } from "../../plan/paths.js"
import { isRunnable } from "../../spawner/windows/lookup.js"
import { here, type InShell, locate } from "../here.js"
import { count, statOptions } from "../shapes.js"
import { fromNode, ifThere } from "./errors.js"

/** The platform's `File.Info`, plus the time when the file's content or metadata last changed. */
export interface Info extends File.Info {
  /** None for a file that only a mock `FileSystem` has. */
  readonly ctime: Option.Option<Date>
}

/** The system's own record of the file that `info` describes; `undefined` if that came from a mock. */
export const exactly = (path: string, info: File.Info): Effect.Effect<BigIntStats | undefined> =>
  Effect.promise(() =>
    node.stat(path, { bigint: true }).then(
      (stats) => (count(stats.dev) === info.dev && Option.contains(info.ino, count(stats.ino)) ? stats : undefined),
      () => undefined
    )
  )

export const isLink = (fs: FileSystem, path: string): Effect.Effect<boolean> => Effect.isSuccess(fs.readLink(path))

/** A path, with what `stat` said of it. */
export interface Found {
  readonly path: string
  readonly info: File.Info
}

/** Follows links. Returns `undefined` for a path that is missing or inaccessible. */
export const find = (fs: FileSystem, path: string): Effect.Effect<Found | undefined, PlatformError> =>
  Effect.map(ifThere(fs.stat(path)), (info) => info && { path, info })

/** As `find`, but `undefined` for a link too. */
export const findOwn = (fs: FileSystem, path: string): Effect.Effect<Found | undefined, PlatformError> =>
  Effect.flatMap(isLink(fs, path), (isOne) => (isOne ? Effect.succeed(undefined) : find(fs, path)))

/** Whether `path` is a real file, as opposed to a mock's file or a missing one. */
export const isOnDisk = (fs: FileSystem, path: string): Effect.Effect<boolean> =>
  Effect.matchEffect(fs.stat(path), {
    onFailure: () => Effect.succeed(false),
    onSuccess: (info) => Effect.map(exactly(path, info), (stats) => stats !== undefined)
  })

/** Windows has no execute permission, and decides by the file's extension. */
const mayExecute = (path: string, stats: BigIntStats): Effect.Effect<boolean> =>
  isWindows()
    ? Effect.sync(() => stats.isDirectory() || isRunnable(path))
    : Effect.isSuccess(Effect.tryPromise(() => node.access(path, constants.X_OK)))

export const isExecutable = ({ path, info }: Found): Effect.Effect<boolean> =>
  Effect.flatMap(exactly(path, info), (stats) =>
    stats ? mayExecute(path, stats) : Effect.succeed((info.mode & 0o111) !== 0)
  )

export const isSameFile = (a: Found, b: Found): Effect.Effect<boolean> => {
  if (a.info.dev !== b.info.dev) return Effect.succeed(false)
  if (Option.isNone(a.info.ino)) return Effect.succeed(a.path === b.path)
  if (!Option.contains(b.info.ino, a.info.ino.value)) return Effect.succeed(false)
  // An inode's number may have more digits than a `number` holds.
  return Effect.zipWith(exactly(a.path, a.info), exactly(b.path, b.info), (x, y) => !x || !y || x.ino === y.ino)
}

/** Describes a file, following links. */
export const stat = (path: PathLike): InShell<Info> =>
  Effect.gen(function* () {
    const shell = yield* here
    const file = yield* locate(shell, "stat", path)
    const info = yield* shell.fs.stat(file)
    return { ...info, ctime: Option.fromNullable((yield* exactly(file, info))?.ctime) }
  })

const types: Readonly<Record<number, File.Type>> = {
  [constants.S_IFREG]: "File",
  [constants.S_IFDIR]: "Directory",
  [constants.S_IFLNK]: "SymbolicLink",
  [constants.S_IFBLK]: "BlockDevice",
  [constants.S_IFCHR]: "CharacterDevice",
  [constants.S_IFIFO]: "FIFO",
  [constants.S_IFSOCK]: "Socket"
}

/** As `Shell.stat`, but describes a link itself. */
export const lstat = (path: PathLike): InShell<Info> =>
  Effect.gen(function* () {
    const stats = yield* fromNode("lstat", yield* locate(yield* here, "lstat", path), (file) =>
      node.lstat(file, statOptions)
    )
    return {
      type: types[Number(stats.mode) & constants.S_IFMT] ?? "Unknown",
      mtime: Option.some(stats.mtime),
      atime: Option.some(stats.atime),
      ctime: Option.some(stats.ctime),
      birthtime: Option.some(stats.birthtime),
      dev: count(stats.dev),
      ino: Option.some(count(stats.ino)),
      mode: Number(stats.mode),
      nlink: Option.some(count(stats.nlink)),
      uid: Option.some(Number(stats.uid)),
      gid: Option.some(Number(stats.gid)),
      rdev: Option.some(count(stats.rdev)),
      size: BigInt(stats.size) as File.Info["size"],
      blksize: Option.some(BigInt(stats.blksize) as File.Info["size"]),
      blocks: Option.some(count(stats.blocks))
    }
  })
