import type { PlatformError } from "@effect/platform/Error"
import { FileSystem } from "@effect/platform/FileSystem"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Exec } from "../../exec/exec.js"
import { expect } from "../../exec/modifier.js"
import type { Task } from "../../plan/plan.js"
import { directoryOf, within } from "../../plan/resolve.js"
import { filter, writeLines } from "../filters.js"
import { checked, here, type InShell } from "../here.js"
import { Shell } from "../service.js"
import { ifThere } from "./errors.js"
import { isLink } from "./info.js"
import { expandBraces, parseSegment } from "./pattern.js"

type Paths = Effect.Effect<Array<string>, PlatformError>

const flatMapAll = (items: ReadonlyArray<string>, f: (item: string) => Paths): Paths =>
  Effect.map(Effect.forEach(items, f), (lists) => lists.flat())

/** Globbing libraries skip dangling links, normalise `link/..` and cannot read through a `FileSystem`. */
const search = (fs: FileSystem, directory: string | undefined, pattern: string): Paths => {
  const at = (path: string): string => within(directory, path) || "."
  const namesIn = (prefix: string): Paths => Effect.map(ifThere(fs.readDirectory(at(prefix))), (names) => names ?? [])

  const ifExists = (path: string): Paths =>
    Effect.gen(function* () {
      if (path === "") return []
      const info = yield* ifThere(fs.stat(at(path)))
      const exists = path.endsWith("/") ? info?.type === "Directory" : info || (yield* isLink(fs, at(path)))
      return exists ? [path] : []
    })

  /** Everything under a prefix. Links are not entered, so that a cycle ends. */
  const below = (prefix: string, onlyDirectories: boolean): Paths =>
    Effect.gen(function* () {
      const paths = (yield* namesIn(prefix)).filter((name) => !name.startsWith(".")).map((name) => prefix + name)
      const isDirectory = (path: string) => Effect.map(ifThere(fs.stat(at(path))), (info) => info?.type === "Directory")
      const directories = yield* Effect.filter(paths, isDirectory, { concurrency: 16 })
      const real = yield* Effect.filter(directories, (path) => isLink(fs, at(path)), { negate: true })
      const deeper = yield* flatMapAll(real, (path) => below(`${path}/`, onlyDirectories))
      return (onlyDirectories ? real : paths).concat(deeper)
    })

  /** A prefix is empty, or ends with a slash. */
  const walk = (prefix: string, [segment = "", ...rest]: ReadonlyArray<string>): Paths => {
    const isLast = rest.length === 0
    if (segment === "**") {
      if (isLast) return Effect.zipWith(ifExists(prefix), below(prefix, false), (self, all) => self.concat(all))
      if (rest.length === 1 && rest[0] === "") {
        return Effect.flatMap(below(prefix, false), (all) => flatMapAll([prefix, ...all.map((p) => `${p}/`)], ifExists))
      }
      return Effect.flatMap(below(prefix, true), (dirs) =>
        flatMapAll([prefix, ...dirs.map((dir) => `${dir}/`)], (dir) => walk(dir, rest))
      )
    }
    const wanted = parseSegment(segment)
    if (typeof wanted === "string") return isLast ? ifExists(prefix + wanted) : walk(`${prefix}${wanted}/`, rest)
    return Effect.flatMap(namesIn(prefix), (names) => {
      const paths = names.filter(wanted).map((name) => prefix + name)
      return isLast ? Effect.succeed(paths) : flatMapAll(paths, (path) => walk(`${path}/`, rest))
    })
  }

  return Effect.map(
    flatMapAll(expandBraces(pattern), (one) => walk("", one.split("/"))),
    (paths) => [...new Set(paths)].sort().map((path) => (path.startsWith("-") ? `./${path}` : path))
  )
}

const checkPattern = (pattern: string): void =>
  expect(typeof pattern === "string" && !pattern.includes("\0"), "needs a pattern: text with no NUL")

/** The sorted paths that a shell's pattern matches, with `./` before a leading dash. No match gives `[]`. */
export const glob = (pattern: string): InShell<Array<string>> =>
  Effect.zipRight(
    checked("glob", () => checkPattern(pattern)),
    Effect.flatMap(here, ({ fs, directory }) => search(fs, directory, pattern))
  )

const anyFileSystem: Effect.Effect<FileSystem> = Effect.contextWithEffect((context: Context.Context<never>) =>
  Context.getOption(context, FileSystem).pipe(
    Option.orElse(() => Option.map(Context.getOption(context, Shell), ({ platform }) => platform.fs)),
    Option.match({ onSome: Effect.succeed, onNone: () => Effect.provide(FileSystem, NodeFileSystem.layer) })
  )
)

/** Writes each path that `Shell.glob` would find as a line. It starts no process. */
export const list = (pattern: string): Exec =>
  filter("list", () => {
    checkPattern(pattern)
    const task: Task = (io) =>
      Effect.matchEffect(
        Effect.flatMap(anyFileSystem, (fs) => search(fs, directoryOf(io.settings), pattern)),
        {
          onSuccess: (paths) => writeLines(io, paths),
          onFailure: (error) => Effect.as(io.write(2, `list: ${error.message}\n`), 1)
        }
      )
    return [[pattern], task]
  })
