import { accessSync, constants, statSync } from "node:fs"
import { delimiter, dirname, join, resolve } from "node:path"
import { within } from "../../plan/paths.js"
import { codeOf, describeError, Failure } from "../failure.js"
import type { Lookup } from "../job.js"
import { DEFAULT_PATH } from "./system.js"

export type FileKind = "executable" | "plain" | "directory" | "forbidden" | "missing"

export const kindOf = (path: string): FileKind => {
  let kind: FileKind = "forbidden"
  try {
    const stats = statSync(path, { throwIfNoEntry: false })
    if (!stats) return "missing"
    if (!stats.isFile()) return stats.isDirectory() ? "directory" : "plain"
    kind = "plain"
    accessSync(path, constants.X_OK)
    return "executable"
  } catch (error) {
    return codeOf(error) === "EACCES" ? kind : "missing"
  }
}

export const tildeHint = (path: string): string =>
  /(^|\/)~(\/|$)/.test(path) ? "; `~` is never expanded, so use `os.homedir()`" : ""

/** The absolute form of a working directory that can be entered. */
export const checkDirectory = (cwd: string): string | Failure => {
  try {
    const dir = resolve(cwd)
    if (!statSync(dir).isDirectory()) return new Failure("BadCwd", `its working directory ${dir} is not a directory`)
    accessSync(dir, constants.X_OK)
    return dir
  } catch (error) {
    const problem = codeOf(error) === "ENOENT" ? "does not exist" : `cannot be entered: ${describeError(error)}`
    return new Failure("BadCwd", `its working directory ${cwd} ${problem}${tildeHint(cwd)}`)
  }
}

/** `node_modules/.bin` of `dir` and of each of its parents. */
export const localBins = (dir: string): Array<string> => [
  join(dir, "node_modules", ".bin"),
  ...(dirname(dir) === dir ? [] : localBins(dirname(dir)))
]

/** The program's `PATH`, or the script's if the program has none. */
export const pathOf = ({ env }: Lookup): string => env?.PATH ?? process.env.PATH ?? DEFAULT_PATH

export const searchPathOf = (lookup: Lookup, bins: ReadonlyArray<string>): ReadonlyArray<string> => [
  ...bins,
  ...(lookup.searchPath ?? pathOf(lookup).split(delimiter))
]

export const explainFile = (path: string, kind: Exclude<FileKind, "executable">): Failure => {
  if (kind === "missing") return new Failure("NotFound", "", { searchPath: [] })
  if (kind === "directory") return new Failure("NotExecutable", `${path} is a directory`)
  if (kind === "forbidden") return new Failure("NotExecutable", `a directory on the way to ${path} cannot be entered`)
  return new Failure("NotExecutable", `${path} is not executable; try \`chmod +x ${path}\``)
}

/** The file to execute, which may be relative to `cwd`. Nothing is cached, so a program just built is found. */
export const findProgram = (
  name: string,
  cwd: string | undefined,
  searchPath: ReadonlyArray<string>,
  kindAt: (path: string) => FileKind = kindOf
): string | Failure => {
  if (name.includes("/")) {
    const kind = kindAt(within(cwd, name))
    return kind === "executable" ? name : explainFile(name, kind)
  }
  let hint = ""
  for (const dir of searchPath) {
    const file = within(dir || ".", name)
    const kind = kindAt(within(cwd, file))
    if (kind === "executable") return file
    if (kind === "plain") hint ||= `${file} is not executable; try \`chmod +x ${file}\``
  }
  if (!hint && kindAt(within(cwd, name)) === "executable") hint = `to run the one in this directory, write ./${name}`
  return new Failure("NotFound", hint, { searchPath })
}
