import { extname, resolve } from "node:path"
import { splitPath, variableIn } from "../../plan/environment.js"
import { isPath, within } from "../../plan/paths.js"
import { Failure } from "../failure.js"
import type { Lookup } from "../job.js"
import { firstLineOf, interpreterOf } from "../local/diagnose.js"
import { checkDirectory, kindOf, localBins } from "../local/lookup.js"
import { ownDirectory } from "../local/system.js"

/** The extensions that Windows runs regardless of the registry's file associations. */
const PROGRAMS = [".com", ".exe", ".bat", ".cmd"]

const BUILT_IN = /^(?:cls|copy|del|dir|echo|erase|md|mkdir|mklink|move|rd|ren|rename|rmdir|set|start|type|ver)$/i

/** Where to look for a program. All paths are absolute. */
export interface Search {
  readonly cwd: string
  readonly bins: ReadonlyArray<string>
  readonly dirs: ReadonlyArray<string>
  readonly extensions: ReadonlyArray<string>
  readonly startsInCwd: boolean
}

/** The program's environment variable, or the script's if the program has none. */
export const settingOf = ({ env }: Lookup, name: string): string | undefined =>
  variableIn(env, name) ?? process.env[name] ?? variableIn(process.env, name)

const extensionsOf = (lookup: Lookup): ReadonlyArray<string> =>
  settingOf(lookup, "PATHEXT")
    ?.toLowerCase()
    .match(/\.[^;\s]+/g) ?? PROGRAMS

/** `cmd.exe` and many other programs cannot use a path that starts with `\\?\`. */
const withoutNamespace = (path: string): string =>
  path.replace(/^\\\\[?.]\\(?=[a-z]:)/i, "").replace(/^\\\\[?.]\\UNC\\/i, "\\\\")

export const searchOf = (lookup: Lookup): Search | Failure => {
  const checked = lookup.cwd === undefined ? ownDirectory() : checkDirectory(lookup.cwd)
  if (checked instanceof Failure) return checked
  const cwd = withoutNamespace(checked)
  const bins = lookup.preferLocal ? localBins(cwd) : []
  const path = lookup.searchPath ?? splitPath(settingOf(lookup, "PATH") ?? "")
  return {
    cwd,
    bins,
    dirs: [...bins, ...path.map((dir) => within(cwd, dir))],
    extensions: extensionsOf(lookup),
    startsInCwd: !lookup.searchPath && settingOf(lookup, "NoDefaultCurrentDirectoryInExePath") === undefined
  }
}

const isFile = (path: string): boolean => ["executable", "plain"].includes(kindOf(path))

export const isProgram = (path: string, extensions: ReadonlyArray<string> = []): boolean =>
  [...PROGRAMS, ...extensions].includes(extname(path).toLowerCase())

const isScript = (file: string): boolean =>
  isFile(file) && interpreterOf(firstLineOf({ cwd: undefined, file })) !== undefined

/** Whether a file has a program's extension or a `#!` line. */
export const isRunnable = (path: string): boolean => isProgram(path, extensionsOf({})) || isScript(path)

/** A dot in a name need not start an extension, as in `python3.12`. */
const candidates = (path: string, extensions: ReadonlyArray<string>): Array<string> => [
  ...(isProgram(path, extensions) ? [path] : []),
  ...extensions.map((extension) => path + extension)
]

const explain = (name: string, { cwd, dirs }: Search): Failure => {
  if (!isPath(name)) {
    const hint = BUILT_IN.test(name) ? `it is part of cmd.exe, and no program; run \`cmd /c ${name}\`` : ""
    return new Failure("NotFound", hint, { searchPath: dirs })
  }
  const kind = kindOf(within(cwd, name))
  if (kind === "missing") return new Failure("NotFound", "", { searchPath: [] })
  const problem = kind === "directory" ? "is a directory" : "has neither an extension in PATHEXT nor a #! line"
  return new Failure("NotExecutable", `${name} ${problem}`)
}

/**
 * The file that `cmd.exe` would run: each directory is tried in turn, with every extension. A file with only a `#!`
 * line comes last, since npm puts one for `sh` beside each `.cmd` file.
 */
export const findProgram = (name: string, search: Search): string | Failure => {
  const { cwd, dirs, extensions } = search
  const paths = (isPath(name) ? [cwd] : dirs).map((dir) => within(dir, name))
  // PATHEXT has .JS, and a project's own `eslint.js` must not stand in for `eslint`.
  const nearby = candidates(within(cwd, name), extensions).filter((path) => search.startsInCwd && isProgram(path))
  const programs = [...(isPath(name) ? [] : nearby), ...paths.flatMap((path) => candidates(path, extensions))]
  const found = programs.find(isFile) ?? paths.find(isScript)
  return found === undefined ? explain(name, search) : withoutNamespace(resolve(found))
}

export const locate = (name: string, lookup: Lookup): string | Failure => {
  const search = searchOf(lookup)
  return search instanceof Failure ? search : findProgram(name, search)
}
