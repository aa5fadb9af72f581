import { isUtf8 } from "node:buffer"
import * as node from "node:fs/promises"
import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import { within } from "../../plan/paths.js"
import { fromNode, refusal } from "./errors.js"
import { isOnDisk } from "./info.js"

/** A name that is not UTF-8, with U+FFFD for its invalid bytes. Its file cannot be opened with a string path. */
export interface BadName {
  readonly name: string
  readonly isDirectory: boolean
  readonly isLink: boolean
}

/** Checks the names that were read from `dir`. One that is not UTF-8 is an error if it `matters`, and is otherwise left out. */
export const usableNames = (
  fs: FileSystem,
  method: string,
  dir: string,
  names: Array<string>,
  matters: (bad: BadName) => boolean
): Effect.Effect<Array<string>, PlatformError> =>
  Effect.gen(function* () {
    if (!names.some((name) => name.includes("\ufffd")) || !(yield* isOnDisk(fs, dir))) return names
    const raw = yield* fromNode(method, dir, (path) => node.readdir(path, { encoding: "buffer" }))
    for (const bytes of raw.filter((name) => !isUtf8(name))) {
      const name = bytes.toString()
      const path = within(dir, name)
      const stats = yield* fromNode(method, path, () =>
        node.lstat(Buffer.concat([Buffer.from(within(dir, "")), bytes]))
      )
      if (matters({ name, isDirectory: stats.isDirectory(), isLink: stats.isSymbolicLink() })) {
        return yield* refusal(method, path, "its name is not UTF-8")
      }
    }
    return raw.filter((name) => isUtf8(name)).map(String)
  })

/** All of a directory's names, or an error. */
export const namesIn = (fs: FileSystem, method: string, dir: string): Effect.Effect<Array<string>, PlatformError> =>
  Effect.flatMap(fs.readDirectory(dir), (names) => usableNames(fs, method, dir, names, () => true))
