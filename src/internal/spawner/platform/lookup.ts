import { resolve } from "node:path"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { isWindows, within } from "../../plan/paths.js"
import { Failure } from "../failure.js"
import type { Lookup } from "../job.js"
import { type Files, interpreterOf } from "../local/diagnose.js"
import { type FileKind, findProgram, localBins, searchPathOf } from "../local/lookup.js"
import { ownDirectory } from "../local/system.js"
import { locate } from "../windows/lookup.js"
import { systemPart } from "./systemPart.js"

const kindIn = (fs: FileSystem, path: string): Effect.Effect<FileKind> =>
  Effect.match(fs.stat(path), {
    onFailure: (error) => (systemPart(error)?.reason === "PermissionDenied" ? "forbidden" : "missing"),
    onSuccess: ({ type, mode }) =>
      type === "Directory" ? "directory" : type === "File" && mode & 0o111 ? "executable" : "plain"
  })

interface Surroundings {
  readonly cwd: string | undefined
  readonly bins: ReadonlyArray<string>
}

export const surroundingsOf = (lookup: Lookup): Surroundings => {
  const cwd = lookup.cwd === undefined ? undefined : resolve(lookup.cwd)
  return { cwd, bins: lookup.preferLocal ? localBins(cwd ?? ownDirectory()) : [] }
}

/** Finds a program by the local lookup rules, in the files of a `FileSystem`. */
export const findIn = (fs: FileSystem, name: string, lookup: Lookup): Effect.Effect<string | Failure> =>
  Effect.gen(function* () {
    const { cwd, bins } = surroundingsOf(lookup)
    const searchPath = searchPathOf(lookup, bins)
    const files = name.includes("/") ? [name] : [...searchPath.map((dir) => within(dir || ".", name)), name]
    const kinds = new Map<string, FileKind>()
    for (const path of files.map((file) => within(cwd, file))) {
      kinds.set(path, yield* kindIn(fs, path))
      if (kinds.get(path) === "executable") break
    }
    const found = findProgram(name, cwd, searchPath, (path) => kinds.get(path) ?? "missing")
    // On Windows, real files have no execute bit, so the Windows lookup is tried next.
    return found instanceof Failure && isWindows() ? locate(name, lookup) : found
  })

export const checkDirectoryIn = (fs: FileSystem, cwd: string | undefined): Effect.Effect<Failure | undefined> =>
  Effect.map(cwd === undefined ? Effect.succeed("directory") : kindIn(fs, cwd), (kind) => {
    const problem =
      { missing: "does not exist", forbidden: "cannot be entered" }[kind as string] ?? "is not a directory"
    return kind === "directory" ? undefined : new Failure("BadCwd", `its working directory ${cwd} ${problem}`)
  })

/** Reads in advance what `diagnose` needs to know about a program that was found. */
export const filesAbout = (fs: FileSystem, cwd: string | undefined, file: string): Effect.Effect<Files> =>
  Effect.gen(function* () {
    const path = within(cwd, file)
    const head = yield* Effect.option(Effect.scoped(Effect.flatMap(fs.open(path), (opened) => opened.readAlloc(256))))
    const firstLine =
      Buffer.from(Option.getOrElse(Option.flatten(head), () => []))
        .toString()
        .split("\n")[0] ?? ""
    const interpreter = interpreterOf(firstLine)
    const kind = interpreter === undefined ? "missing" : yield* kindIn(fs, within(cwd, interpreter))
    return {
      firstLineOf: () => firstLine,
      kindOf: (asked) => (asked === path ? "executable" : kind),
      checkDirectory: (dir) => dir
    }
  })
