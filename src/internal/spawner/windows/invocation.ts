import { win32 } from "node:path"
import { programName } from "../../plan/paths.js"
import { Failure } from "../failure.js"
import type { Program } from "../job.js"
import { firstLineOf } from "../local/diagnose.js"
import { findProgram, isProgram, type Search } from "./lookup.js"

/** A file that Windows can start, and all of its arguments. */
export interface Invocation {
  readonly file: string
  readonly args: ReadonlyArray<string>
  /** Which shell parses the command line, if not the C runtime. */
  readonly reader?: "sh" | "cmd" | undefined
}

/** What may stand in for each shell. */
const SHELLS: ReadonlyMap<string, ReadonlyArray<string>> = new Map([
  ["/bin/sh", ["sh", "bash", "dash"]],
  ["sh", ["sh", "bash", "dash"]],
  ["bash", ["bash"]]
])

/** The `bash.exe` in these starts WSL, which has other files and parses its arguments as a script. */
const isSystemFolder = (dir: string): boolean => /[\\/](?:System32|WindowsApps)[\\/]?$/i.test(dir)

/** An interpreter is never taken from the working directory. */
const findInterpreter = (name: string, search: Search): Omit<Invocation, "args"> | undefined => {
  const shells = SHELLS.get(name)
  const dirs = shells ? search.dirs.filter((dir) => !isSystemFolder(dir)) : search.dirs
  for (const each of shells ?? [name]) {
    const file = findProgram(each, { ...search, dirs, startsInCwd: false })
    if (typeof file === "string" && isProgram(file)) return { file, reader: shells && "sh" }
  }
  return undefined
}

/** The words of a `#!` line, without `env` and its options. */
const interpreterWords = (line: string): Array<string> => {
  const words = (/^#!(.*)/.exec(line)?.[1]?.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replaceAll('"', ""))
  if (programName(words[0] ?? "") !== "env") return words
  return words.slice(words.findIndex((word, index) => index > 0 && !word.startsWith("-")))
}

/** Windows reads no `#!` line, and has no `/usr/bin`, so an interpreter is looked up by its name. */
const throughInterpreter = (file: string, args: ReadonlyArray<string>, search: Search): Invocation | Failure => {
  const [interpreter, ...options] = interpreterWords(firstLineOf({ cwd: undefined, file }))
  if (interpreter === undefined) return { file, args }
  const name = interpreter.startsWith("/") ? win32.basename(interpreter) : interpreter
  const found = findInterpreter(name, search)
  return found
    ? { ...found, args: [...options, file, ...args] }
    : new Failure("BadInterpreter", `the #! line of ${file} names ${name}, which is not on the path`)
}

const noShell = (name: string): Failure =>
  new Failure(
    "Unsupported",
    `a shell script needs a POSIX shell, and Windows has no ${win32.basename(name)} on the path; add one, such as that in the bin folder of Git for Windows`
  )

export const invocationOf = ([name, ...args]: Program["argv"], search: Search): Invocation | Failure => {
  if (SHELLS.has(name) && args.includes("-c")) {
    const shell = findInterpreter(name, search)
    return shell ? { ...shell, args } : noShell(name)
  }
  const file = findProgram(name, search)
  if (file instanceof Failure) return file
  if (/^cmd$/i.test(programName(file)) && /^\/s \/[ck]$/i.test(args.slice(-3, -1).join(" "))) {
    return { file, args, reader: "cmd" }
  }
  return isProgram(file) ? { file, args } : throughInterpreter(file, args, search)
}
