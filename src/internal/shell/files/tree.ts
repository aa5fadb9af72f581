import * as node from "node:fs/promises"
import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { within } from "../../plan/resolve.js"
import { fromNode, ifThere, refusal } from "./errors.js"
import { exactly, type Found, isLink } from "./info.js"

type Done = Effect.Effect<void, PlatformError>

/** Node sets whole microseconds, rounding down, and takes a negative number for the present. */
const toTime = (nanos: bigint): number | Date =>
  nanos < 0n ? new Date(Number(nanos / 1_000_000n)) : (Number(nanos / 1000n) + 0.5) / 1e6

/** As with `mv`, a link's own owner and times are kept only where they can be. */
const copyLink = (fs: FileSystem, from: string, to: string, target: string): Done =>
  Effect.gen(function* () {
    if (target.includes("\ufffd")) return yield* refusal("move", from, "the link's target is not UTF-8")
    yield* fs.symlink(target, to)
    const keep = async () => {
      const { atimeNs, mtimeNs, uid, gid } = await node.lstat(from, { bigint: true })
      await node.lutimes(to, toTime(atimeNs), toTime(mtimeNs))
      await node.lchown(to, Number(uid), Number(gid))
    }
    yield* Effect.ignore(fromNode("move", to, keep))
  })

/** Reads a file's owner, mode and times before reading it changes them, and gives the effect that sets them on `to`. */
const metadataOf = (fs: FileSystem, { path, info }: Found, to: string): Effect.Effect<Done> =>
  Effect.map(exactly(path, info), (stats) =>
    Effect.gen(function* () {
      const times = stats
        ? Option.some([toTime(stats.atimeNs), toTime(stats.mtimeNs)] as const)
        : Option.all([info.atime, info.mtime])
      if (Option.isSome(times)) yield* fs.utimes(to, times.value[0], times.value[1])
      const [uid, gid] = [Option.getOrElse(info.uid, () => -1), Option.getOrElse(info.gid, () => -1)]
      const isOwnerKept = yield* Effect.isSuccess(fs.chown(to, uid, gid))
      if (!isOwnerKept) yield* Effect.ignore(fs.chown(to, -1, gid))
      // A set-id program must not come to run as whoever moved it.
      yield* fs.chmod(to, info.mode & (isOwnerKept || info.type === "Directory" ? 0o7777 : 0o1777))
    })
  )

/** Copies a file, a link or a tree that is about to be removed. It can be interrupted between two files. */
export const copyTree = (fs: FileSystem, source: string, destination: string): Done => {
  const hardLinks = new Map<string, string>()

  const copyFile = ({ path, info }: Found, to: string): Done =>
    Effect.gen(function* () {
      const stats = Option.exists(info.nlink, (count) => count > 1) ? yield* exactly(path, info) : undefined
      const key = stats && `${stats.dev}:${stats.ino}`
      const first = key && hardLinks.get(key)
      if (first) return yield* fs.link(first, to)
      if (key) hardLinks.set(key, to)
      yield* fs.copyFile(path, to)
    })

  const copy = (from: string, to: string, parentDevice?: number): Done =>
    Effect.gen(function* () {
      const target = yield* Effect.option(fs.readLink(from))
      // A system call goes on when its fiber is interrupted, and would race with the clean-up.
      if (Option.isSome(target)) return yield* Effect.uninterruptible(copyLink(fs, from, to, target.value))
      const info = yield* fs.stat(from)
      const keepMetadata = yield* metadataOf(fs, { path: from, info }, to)
      if (info.type === "File") yield* Effect.uninterruptible(copyFile({ path: from, info }, to))
      else if (info.type === "Directory") {
        if (info.dev !== (parentDevice ?? info.dev)) return yield* refusal("move", from, "it is a mount point")
        const names = yield* fs.readDirectory(from)
        if (new Set(names).size < names.length) return yield* refusal("move", from, "a name in it is not UTF-8")
        // Fail while the source is whole, if it could not be emptied afterwards.
        if (names.length > 0 && !Option.contains(info.uid, process.geteuid?.())) {
          yield* fs.access(from, { writable: true })
        }
        yield* Effect.uninterruptible(fs.makeDirectory(to, { mode: 0o700 }))
        for (const name of names) yield* copy(within(from, name), within(to, name), info.dev)
      } else return yield* refusal("move", from, `a ${info.type} cannot be moved to another device`)
      yield* Effect.uninterruptible(keepMetadata)
    })

  return copy(source, destination)
}

const unlock = (fs: FileSystem, path: string): Done =>
  Effect.gen(function* () {
    if ((yield* isLink(fs, path)) || (yield* ifThere(fs.stat(path)))?.type !== "Directory") return
    yield* Effect.ignore(fs.chmod(path, 0o700))
    for (const name of yield* fs.readDirectory(path)) yield* unlock(fs, within(path, name))
  })

/** Removes a tree, even one with read-only directories. */
export const removeTree = (fs: FileSystem, path: string): Done => {
  const remove = Effect.suspend(() => fs.remove(path, { recursive: true, force: true }))
  return Effect.orElse(remove, () => Effect.zipRight(Effect.ignore(unlock(fs, path)), remove))
}
