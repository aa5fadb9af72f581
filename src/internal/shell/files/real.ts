import { isUtf8 } from "node:buffer"
import * as node from "node:fs/promises"
import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { within } from "../../plan/paths.js"
import type { Here } from "../here.js"
import { fromNode, ifThere, refusal } from "./errors.js"
import { type Found, find, isLink, isOnDisk, isSameFile } from "./info.js"

// A path's text does not tell which file it names or where that file is. A path may also pass through the directory
// that is being moved or removed, and so change its meaning during the operation.

type Resolving = Effect.Effect<string, PlatformError>

/** Asks the system, because the platform's own `realPath` treats `link/..` as `.`. */
export const realPath = (fs: FileSystem, path: string): Resolving =>
  Effect.gen(function* () {
    if (!(yield* isOnDisk(fs, path))) return yield* fs.realPath(path)
    const bytes = yield* fromNode("realPath", path, (file) => node.realpath(file, "buffer"))
    return isUtf8(bytes) ? bytes.toString() : yield* refusal("realPath", path, "its real path is not UTF-8")
  })

/** A path that is missing, or whose real form is not UTF-8, stays as it is. */
const realIfPossible = (fs: FileSystem, path: string): Resolving =>
  Effect.map(ifThere(realPath(fs, path)), (real) => real ?? path)

const endsInSlash = ({ path }: Here, file: string): boolean => file.endsWith("/") || file.endsWith(path.sep)

export const endsInDots = ({ path }: Here, file: string): boolean => ["", ".", ".."].includes(path.basename(file))

/** The real path of what `file` names. A link at its end is followed only before a slash, as the system does. */
export const entryOf = (shell: Here, file: string): Resolving =>
  Effect.gen(function* () {
    const { fs, path } = shell
    const isFollowed = endsInDots(shell, file) || (endsInSlash(shell, file) && (yield* find(fs, file)))
    if (isFollowed) return yield* realIfPossible(fs, file)
    return within(yield* realIfPossible(fs, path.dirname(file)), path.basename(file))
  })

/** Like `entryOf`, for a file that is to be moved or removed. It rejects the same paths as `mv` and `rm`. */
export const removableEntryOf = (shell: Here, method: string, file: string): Resolving =>
  Effect.gen(function* () {
    const { fs, path } = shell
    if (endsInDots(shell, file)) return yield* refusal(method, file, "it is the root, or ends in . or ..")
    if (endsInSlash(shell, file)) {
      const bare = within(path.dirname(file), path.basename(file))
      if ((yield* isLink(fs, bare)) || (yield* fs.stat(file)).type !== "Directory") {
        return yield* refusal(method, file, "it ends in a slash, and is not itself a directory")
      }
    }
    return yield* entryOf(shell, file)
  })

/** Whether `dir` is `outer` or lies in it. Inodes are compared, since a bind mount has a real path of its own. */
const isInside = (fs: FileSystem, dir: Found, outer: Found): Effect.Effect<boolean, PlatformError> =>
  Effect.gen(function* () {
    if (Option.isNone(dir.info.ino)) return within(dir.path, "").startsWith(within(outer.path, ""))
    if (yield* isSameFile(dir, outer)) return true
    const parent = yield* find(fs, within(dir.path, ".."))
    return parent !== undefined && !(yield* isSameFile(parent, dir)) && (yield* isInside(fs, parent, outer))
  })

/**
 * Fails unless `source` can be put at `target`, which need not exist. Only a directory's target may end in a slash, and
 * a directory cannot go inside itself.
 */
export const checkTarget = (
  shell: Here,
  method: string,
  source: Found | undefined,
  target: string
): Effect.Effect<void, PlatformError> =>
  Effect.gen(function* () {
    const { fs, path } = shell
    if (source?.info.type !== "Directory") {
      return endsInSlash(shell, target) ? yield* refusal(method, target, "it is not a directory") : undefined
    }
    let [above, nearest]: [string, Found | undefined] = [yield* entryOf(shell, target), undefined]
    while (!nearest && above !== path.dirname(above)) {
      above = path.dirname(above)
      nearest = yield* find(fs, above)
    }
    if (nearest && (yield* isInside(fs, nearest, source))) {
      return yield* refusal(method, source.path, `it cannot be put into itself, at ${target}`)
    }
  })

/** Fails if putting `source` at `target` would replace it with itself, or the only copy of a file with a link to it. */
export const checkDistinct = (
  shell: Here,
  method: string,
  source: string,
  target: string
): Effect.Effect<void, PlatformError> =>
  Effect.gen(function* () {
    const { fs } = shell
    const same = refusal(method, source, `it is the same file as ${target}`)
    if (yield* isLink(fs, target)) {
      return (yield* entryOf(shell, source)) === (yield* entryOf(shell, target)) ? yield* same : undefined
    }
    const [own, old] = [yield* find(fs, source), yield* find(fs, target)]
    if (!own || !old || !(yield* isSameFile(own, old))) return
    // As with `mv`, a symbolic link may replace another hard link of the file that it points to.
    const hasOtherName =
      method === "move" && (yield* isLink(fs, source)) && Option.exists(old.info.nlink, (count) => count > 1)
    if (!hasOtherName || (yield* realPath(fs, source)) === (yield* realPath(fs, target))) return yield* same
  })
