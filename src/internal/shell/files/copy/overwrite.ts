import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Here } from "../../here.js"
import { count } from "../../shapes.js"
import { hasErrno, naming } from "../errors.js"
import { type Found, isLink } from "../info.js"
import { copyBytes } from "./bytes.js"
import { stage } from "./stage.js"

type Done = Effect.Effect<void, PlatformError>

/** It cannot be undone, so it starts only once the source has proved readable, and an interruption waits for it. */
const writeInPlace = (fs: FileSystem, source: string, target: string): Done =>
  Effect.gen(function* () {
    const from = yield* fs.open(source, { flag: "r" })
    const buffer = Buffer.allocUnsafe(256 * 1024)
    const read = naming("copy", source)(from.read(buffer))
    let size = yield* read
    const to = yield* fs.open(target, { flag: "w" })
    for (; size > 0n; size = yield* read) yield* naming("copy", target)(to.writeAll(buffer.subarray(0, Number(size))))
  }).pipe(Effect.scoped, Effect.uninterruptible)

/** Whether the file can be replaced by renaming a new one over it. A file that is not writable must not be. */
const isReplaceable = (fs: FileSystem, { path, info }: Found): Effect.Effect<boolean> =>
  Effect.gen(function* () {
    if (info.type !== "File" || !Option.contains(info.nlink, count(1)) || (yield* isLink(fs, path))) return false
    return yield* Effect.isSuccess(fs.access(path, { writable: true }))
  })

/** Returns `false` and changes nothing if the directory, the file's owner or a mount prevents the replacement. */
const replace = (shell: Here, source: Found, { path, info }: Found): Effect.Effect<boolean, PlatformError> =>
  Effect.gen(function* () {
    const { fs } = shell
    const isFull = (error: PlatformError): boolean => hasErrno(error, "ENOSPC") || hasErrno(error, "EDQUOT")
    const staged = yield* Effect.catchAll(stage(shell, "copy", path, false), (error) =>
      isFull(error) ? Effect.fail(error) : Effect.succeed(undefined)
    )
    if (staged === undefined) return false
    yield* copyBytes(fs, source, staged)
    const [uid = -1, gid = -1] = [info.uid, info.gid].map(Option.getOrUndefined)
    // New content does not get the old set-id bits.
    const commit = [fs.chown(staged, uid, gid), fs.chmod(staged, info.mode & 0o777), fs.rename(staged, path)]
    return yield* Effect.uninterruptible(Effect.isSuccess(Effect.all(commit)))
  }).pipe(Effect.scoped)

/**
 * Gives an existing file new content, atomically if possible. The file keeps its mode, its owner and its hard links.
 */
export const overwrite = (shell: Here, source: Found, old: Found): Done =>
  Effect.gen(function* () {
    if ((yield* isReplaceable(shell.fs, old)) && (yield* replace(shell, source, old))) return
    yield* writeInPlace(shell.fs, source.path, old.path)
  })
