import type { PlatformError } from "@effect/platform/Error"
import type { File, FileSystem } from "@effect/platform/FileSystem"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import type { Exec } from "../../exec/exec.js"
import { expect } from "../../exec/modifiers/modifier.js"
import { within } from "../../plan/paths.js"
import type { Task, TaskIo } from "../../plan/plan.js"
import { directoryOf } from "../../plan/resolve/resolve.js"
import * as Tags from "../../spawner/platform/tags.js"
import { filter, writeLines } from "../filters.js"
import { checked, here, type InShell } from "../here.js"
import { nodeFileSystem } from "../nodeFileSystem.js"
import { Shell } from "../service.js"
import { badArgument } from "../shapes.js"
import { unlessAbsent } from "./errors.js"
import { excluding } from "./exclude.js"
import { isLink } from "./info.js"
import { type BadName, usableNames } from "./names.js"
import { type Pattern, parseSegment, type Reading, readPattern } from "./pattern.js"

type Paths = Effect.Effect<Array<string>, PlatformError>

const flatMapAll = <A>(items: ReadonlyArray<A>, f: (item: A) => Paths): Paths =>
  Effect.map(Effect.forEach(items, f), (lists) => lists.flat())

interface Query {
  readonly wanted: ReadonlyArray<Reading>
  readonly unwanted: ReadonlyArray<Pattern>
}

const onlyLeavesOut = (pattern: string): string =>
  `needs a pattern to find paths with, since ${JSON.stringify(pattern)} only leaves some out; write ./! for a name that starts with !`

const toQuery = (given: string | ReadonlyArray<string>): Query => {
  const patterns: ReadonlyArray<string> = Array.isArray(given) ? given : [given]
  const isText = (pattern: unknown): boolean => typeof pattern === "string" && !pattern.includes("\0")
  expect([...patterns].every(isText), "needs a pattern: text with no NUL")
  // A single pattern has nothing to exclude paths from, so its `!` is a literal character, as in `sh`.
  const isLone = typeof given === "string"
  // `!(a)` is an extended pattern, which is refused.
  const leavesOut = (pattern: string): boolean => !isLone && /^!(?!\(.*\))/s.test(pattern)
  const [wanted, unwanted] = [patterns.filter((pattern) => !leavesOut(pattern)), patterns.filter(leavesOut)]
  expect(wanted.length > 0 || unwanted.length === 0, onlyLeavesOut(unwanted[0] ?? ""))
  expect(!unwanted.includes("!"), "needs a pattern after !")
  return {
    wanted: wanted.map(readPattern),
    unwanted: unwanted.flatMap((pattern) => {
      const { patterns, doubt } = readPattern(pattern.slice(1))
      expect(doubt === undefined, doubt ?? "")
      return patterns
    })
  }
}

/** Globbing libraries skip dangling links, normalise `link/..` and cannot read through a `FileSystem`. */
const search = (fs: FileSystem, directory: string | undefined, query: Query): Paths => {
  const verdictOn = excluding(directory, query.unwanted)
  const at = (path: string): string => within(directory, path) || "."
  const namesAt = (prefix: string, matters: (bad: BadName) => boolean): Paths =>
    verdictOn(prefix) !== "kept"
      ? Effect.succeed([])
      : Effect.flatMap(unlessAbsent(fs.readDirectory(at(prefix))), (names = []) =>
          usableNames(fs, "glob", at(prefix), names, (bad) => matters(bad) && verdictOn(prefix + bad.name) !== "out")
        )

  /** The type of the path itself, without following a link. A link's target may be inaccessible or missing. */
  const typeOf = (path: string): Effect.Effect<File.Type | undefined, PlatformError> =>
    Effect.gen(function* () {
      const info = yield* Effect.exit(fs.stat(at(path)))
      const mayBeLink = !path.endsWith("/") && (Exit.isFailure(info) || info.value.type === "Directory")
      if (mayBeLink && (yield* isLink(fs, at(path)))) return "SymbolicLink"
      return (yield* unlessAbsent(info))?.type
    })

  const ifExists = (path: string): Paths =>
    path === "" || verdictOn(path) === "out"
      ? Effect.succeed([])
      : Effect.map(typeOf(path), (type) => ((path.endsWith("/") ? type === "Directory" : type) ? [path] : []))

  /** Everything under a prefix. Links are not entered, so that a cycle ends. */
  const below = (prefix: string, onlyDirectories: boolean): Paths =>
    Effect.gen(function* () {
      const isShown = (name: string): boolean => !name.startsWith(".")
      const names = yield* namesAt(prefix, (bad) => isShown(bad.name) && (bad.isDirectory || !onlyDirectories))
      const paths = names.filter(isShown).map((name) => prefix + name)
      const isDirectory = (path: string) => Effect.map(typeOf(path), (type) => type === "Directory")
      const real = yield* Effect.filter(paths, isDirectory, { concurrency: 16 })
      const deeper = yield* flatMapAll(real, (path) => below(`${path}/`, onlyDirectories))
      return (onlyDirectories ? real : paths).concat(deeper)
    })

  /** A prefix is empty or a volume, or it ends with a slash. */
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
    const matters = (bad: BadName): boolean => wanted(bad.name) && (isLast || bad.isDirectory || bad.isLink)
    return Effect.flatMap(namesAt(prefix, matters), (names) => {
      const paths = names.filter(wanted).map((name) => prefix + name)
      return isLast ? Effect.succeed(paths) : flatMapAll(paths, (path) => walk(`${path}/`, rest))
    })
  }

  const isKept = (path: string): Effect.Effect<boolean, PlatformError> => {
    const verdict = verdictOn(path)
    if (verdict !== "outIfDirectory") return Effect.succeed(verdict === "kept")
    return Effect.map(unlessAbsent(fs.stat(at(path))), (info) => info?.type !== "Directory")
  }

  const matching = ({ patterns, doubt }: Reading): Paths =>
    Effect.flatMap(
      flatMapAll(patterns, ({ volume, segments }) => walk(volume, segments)),
      (paths) =>
        paths.length === 0 && doubt ? Effect.fail(badArgument("glob", `Shell.glob ${doubt}`)) : Effect.succeed(paths)
    )

  return Effect.gen(function* () {
    const found = [...new Set(yield* flatMapAll(query.wanted, matching))]
    const paths = query.unwanted.length === 0 ? found : yield* Effect.filter(found, isKept)
    return [...new Set(paths.sort().map((path) => (path.startsWith("-") ? `./${path}` : path)))]
  })
}

/**
 * Returns the sorted paths that match the glob patterns, or `[]` if none do. In an array, a pattern that starts with
 * `!` excludes paths. A path that starts with a dash gets the prefix `./`, so that no program reads it as a flag.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Shell } from "effect-cmd"
 *
 * const format = Effect.gen(function* () {
 *   const files = yield* Shell.glob(["src/*.{ts,tsx}", "!src/*.test.ts"])
 *   if (files.length > 0) yield* $`prettier --write ${files}`
 * })
 * ```
 */
export const glob = (pattern: string | ReadonlyArray<string>): InShell<Array<string>> =>
  Effect.flatMap(
    checked("glob", () => toQuery(pattern)),
    (query) => Effect.flatMap(here, ({ fs, directory }) => search(fs, directory, query))
  )

const anyFileSystem: Effect.Effect<FileSystem> = Effect.contextWithEffect((context: Context.Context<never>) =>
  Context.getOption(context, Tags.FileSystem).pipe(
    Option.orElse(() => Option.map(Context.getOption(context, Shell), ({ platform }) => platform.fs)),
    Option.match({ onSome: Effect.succeed, onNone: () => nodeFileSystem })
  )
)

/** A path that contains the line separator would be read as two paths, which may name other files. */
const writePaths = (io: TaskIo, paths: ReadonlyArray<string>): Effect.Effect<number, unknown> => {
  const split = paths.find((path) => path.includes(io.settings.lineSeparator ?? "\n"))
  if (split === undefined) return writeLines(io, paths)
  return Effect.as(
    io.write(2, `list: ${JSON.stringify(split)} is not one line; use Shell.glob, or another separator\n`),
    1
  )
}

/** A command that writes each path that `Shell.glob` would find as a line. It starts no process. */
export const list = (pattern: string | ReadonlyArray<string>): Exec =>
  filter("list", () => {
    const query = toQuery(pattern)
    const task: Task = (io) =>
      Effect.matchEffect(
        Effect.flatMap(anyFileSystem, (fs) => search(fs, directoryOf(io.settings), query)),
        {
          onSuccess: (paths) => writePaths(io, paths),
          onFailure: (error) => Effect.as(io.write(2, `list: ${error.message}\n`), 1)
        }
      )
    return [[pattern].flat(), task]
  })
