import * as node from "node:fs/promises"
import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import { within } from "../../plan/paths.js"
import type { Here } from "../here.js"
import { fromNode } from "./errors.js"
import { findOwn, isOnDisk } from "./info.js"
import { removableEntryOf } from "./real.js"

type Done = Effect.Effect<void, PlatformError>

/** Uninterruptible, because the system call would continue after an interruption. */
const removeAtOnce = (fs: FileSystem, path: string): Done =>
  Effect.uninterruptible(fs.remove(path, { recursive: true, force: true }))

/** The last call removes the files whose names are not UTF-8, and reports a directory that cannot be read. */
const removeInSteps = (fs: FileSystem, dir: string): Done =>
  Effect.gen(function* () {
    const listing = fromNode("remove", dir, (path) => node.readdir(path, { withFileTypes: true }))
    const entries = yield* Effect.orElseSucceed(listing, () => [])
    const files = entries.filter((entry) => !entry.isDirectory())
    yield* Effect.forEach(files, ({ name }) => removeAtOnce(fs, within(dir, name)), { concurrency: 16, discard: true })
    for (const entry of entries) if (entry.isDirectory()) yield* removeInSteps(fs, within(dir, entry.name))
    yield* removeAtOnce(fs, dir)
  })

/** Implements `FileSystem.remove`. A tree is removed by its real path, and can be interrupted between two files. */
export const remove = (shell: Here, path: string, options?: Parameters<FileSystem["remove"]>[1]): Done =>
  Effect.gen(function* () {
    const { fs } = shell
    const isTree = options?.recursive && (yield* findOwn(fs, path))?.info.type === "Directory"
    if (!isTree || !(yield* isOnDisk(fs, path))) return yield* Effect.uninterruptible(fs.remove(path, options))
    yield* removeInSteps(fs, yield* removableEntryOf(shell, "remove", path))
  })

const unlock = (fs: FileSystem, path: string): Done =>
  Effect.gen(function* () {
    if ((yield* findOwn(fs, path))?.info.type !== "Directory") return
    yield* Effect.ignore(fs.chmod(path, 0o700))
    for (const name of yield* fs.readDirectory(path)) yield* unlock(fs, within(path, name))
  })

/** Removes a temporary tree, or the source of a finished move, even with read-only directories in it. */
export const discard = (fs: FileSystem, path: string): Done => {
  const removing = Effect.suspend(() => removeAtOnce(fs, path))
  return Effect.catchAll(removing, () => Effect.zipRight(Effect.ignore(unlock(fs, path)), removing))
}
