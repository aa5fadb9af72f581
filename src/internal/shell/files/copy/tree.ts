import * as node from "node:fs/promises"
import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { within } from "../../../plan/paths.js"
import { fromNode, refusal } from "../errors.js"
import { exactly, type Found } from "../info.js"
import { namesIn } from "../names.js"
import { copyBytes } from "./bytes.js"

type Done = Effect.Effect<void, PlatformError>

/** A move keeps as much metadata as it can. A copy is a new file that belongs to the current user, as with `cp`. */
export type Purpose =
  { readonly method: "move" } | { readonly method: "copy"; readonly umask: number; readonly keepsTimes: boolean }

/** Node rounds a time down to whole microseconds, and treats a negative number as the current time. */
const toTime = (nanos: bigint): number | Date =>
  nanos < 0n ? new Date(Number(nanos / 1_000_000n)) : (Number(nanos / 1000n) + 0.5) / 1e6

const keepsTimes = (purpose: Purpose): boolean => purpose.method === "move" || purpose.keepsTimes

/** As with `mv`, a link's own owner and times are kept only where they can be. */
const copyLink = (fs: FileSystem, purpose: Purpose, from: string, to: string, target: string): Done =>
  Effect.gen(function* () {
    const { method } = purpose
    if (target.includes("\ufffd")) {
      // Text may have lost bytes that are not UTF-8.
      const bytes = yield* fromNode(method, from, (link) => node.readlink(link, "buffer"))
      yield* fromNode(method, to, (link) => node.symlink(bytes, link))
    } else yield* fs.symlink(target, to)
    const keep = async () => {
      const { atimeNs, mtimeNs, uid, gid } = await node.lstat(from, { bigint: true })
      await node.lutimes(to, toTime(atimeNs), toTime(mtimeNs))
      if (method === "move") await node.lchown(to, Number(uid), Number(gid))
    }
    if (keepsTimes(purpose)) yield* Effect.ignore(fromNode(method, to, keep))
  })

/**
 * Reads a file's owner, mode and times before the copy changes its access time. Returns the Effect that sets them on
 * `to`.
 */
const metadataOf = (fs: FileSystem, purpose: Purpose, { path, info }: Found, to: string): Effect.Effect<Done> =>
  Effect.map(keepsTimes(purpose) ? exactly(path, info) : Effect.succeed(undefined), (stats) =>
    Effect.gen(function* () {
      const isDirectory = info.type === "Directory"
      const times = stats
        ? Option.some([toTime(stats.atimeNs), toTime(stats.mtimeNs)] as const)
        : Option.all([info.atime, info.mtime])
      if (keepsTimes(purpose) && Option.isSome(times)) yield* fs.utimes(to, times.value[0], times.value[1])
      if (purpose.method === "copy") {
        // A directory has the set-group-id bit if its new parent has.
        const special = isDirectory ? (info.mode & 0o1000) | ((yield* fs.stat(to)).mode & 0o2000) : 0
        return yield* fs.chmod(to, (info.mode & 0o777 & ~purpose.umask) | special)
      }
      const [uid, gid] = [Option.getOrElse(info.uid, () => -1), Option.getOrElse(info.gid, () => -1)]
      const isOwnerKept = yield* Effect.isSuccess(fs.chown(to, uid, gid))
      if (!isOwnerKept) yield* Effect.ignore(fs.chown(to, -1, gid))
      // If the owner could not be kept, the set-id bits are cleared, so that the program does not run as the user who
      // moved it.
      yield* fs.chmod(to, info.mode & (isOwnerKept || isDirectory ? 0o7777 : 0o1777))
    })
  )

/** Fails if this directory could not be emptied after the move. It is checked while the source is still intact. */
const checkRemovable = (fs: FileSystem, { path, info }: Found, isEmpty: boolean, parent?: Found): Done => {
  if (parent && info.dev !== parent.info.dev) return Effect.fail(refusal("move", path, "it is a mount point"))
  return isEmpty || Option.contains(info.uid, process.geteuid?.()) ? Effect.void : fs.access(path, { writable: true })
}

/**
 * Copies a file, a link or a tree to a path from `stage`, and follows no link. Each system call that writes is
 * uninterruptible, because it would continue after an interruption and race with the clean-up.
 */
export const copyTree = (fs: FileSystem, purpose: Purpose, source: string, staged: string): Done => {
  const { method } = purpose
  const hardLinks = new Map<string, string>()

  const copyFile = (file: Found, to: string): Done =>
    Effect.gen(function* () {
      const isLinked = method === "move" && Option.exists(file.info.nlink, (count) => count > 1)
      const stats = isLinked ? yield* exactly(file.path, file.info) : undefined
      const key = stats && `${stats.dev}:${stats.ino}`
      const first = key && hardLinks.get(key)
      if (first) return yield* Effect.uninterruptible(fs.link(first, to))
      if (key) hardLinks.set(key, to)
      yield* copyBytes(fs, file, to)
    })

  const copy = (from: string, to: string, parent?: Found): Done =>
    Effect.gen(function* () {
      const target = yield* Effect.option(fs.readLink(from))
      if (Option.isSome(target)) return yield* Effect.uninterruptible(copyLink(fs, purpose, from, to, target.value))
      const found = { path: from, info: yield* fs.stat(from) }
      const { type } = found.info
      const setMetadata = yield* metadataOf(fs, purpose, found, to)
      if (type === "File") yield* copyFile(found, to)
      else if (type === "Directory") {
        const names = yield* namesIn(fs, method, from)
        if (method === "move") yield* checkRemovable(fs, found, names.length === 0, parent)
        if (parent) yield* Effect.uninterruptible(fs.makeDirectory(to, { mode: 0o700 }))
        for (const name of names) yield* copy(within(from, name), within(to, name), found)
      } else return yield* refusal(method, from, `a ${type} cannot be copied, or moved to another device`)
      yield* Effect.uninterruptible(setMetadata)
    })

  return copy(source, staged)
}
