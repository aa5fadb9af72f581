import { within } from "../../plan/paths.js"
import { codeOf, Failure, failureOf } from "../failure.js"
import { withHead } from "./head.js"
import { checkDirectory, kindOf } from "./lookup.js"
import type { Prepared } from "./prepare.js"

/** The file's first line, as far as the kernel reads it. `""` if the file cannot be read. */
export const firstLineOf = ({ cwd, file }: Pick<Prepared, "cwd" | "file">): string =>
  withHead(within(cwd, file), ({ bytes }) => bytes.toString().split("\n")[0]) ?? ""

/** What a diagnosis asks of the file system. */
export interface Files {
  readonly firstLineOf: (prepared: Prepared) => string
  readonly kindOf: typeof kindOf
  readonly checkDirectory: typeof checkDirectory
}

const disk: Files = { firstLineOf, kindOf, checkDirectory }

export const interpreterOf = (firstLine: string): string | undefined => /^#![ \t]*([^ \t]+)/.exec(firstLine)?.[1]

export const checkInterpreter = (
  prepared: Prepared,
  files: Omit<Files, "checkDirectory"> = disk
): Failure | undefined => {
  const interpreter = interpreterOf(files.firstLineOf(prepared))
  if (interpreter === undefined) return undefined
  const kind = files.kindOf(within(prepared.cwd, interpreter))
  if (kind === "executable") return undefined
  const problem = interpreter.endsWith("\r")
    ? "but the line ends in CRLF; save the file with LF line endings"
    : `which ${kind === "missing" ? "does not exist" : "is not executable"}`
  return new Failure("BadInterpreter", `the #! line of ${prepared.file} names ${interpreter.trim()}, ${problem}`)
}

const sizeOf = (words: Iterable<string>): string => {
  const sizes = Array.from(words, (word) => Buffer.byteLength(word))
  const longest = sizes.reduce((a, b) => Math.max(a, b), 0)
  return `${sizes.reduce((a, b) => a + b + 1, 0)} bytes, the longest ${longest}`
}

/**
 * Explains a failure to start. One error code has many causes: ENOENT may mean the directory, the program or its
 * interpreter.
 */
export const diagnose = (prepared: Prepared, error: unknown, files: Files = disk): Failure => {
  if (error instanceof Failure) return error
  const { cwd, file, program } = prepared
  const code = codeOf(error)
  if (code === "E2BIG") {
    const variables = Object.entries(prepared.env ?? process.env).map((entry) => entry.join("="))
    const size = sizeOf([...program.argv, ...variables])
    return new Failure("TooLong", `its arguments and variables are too long (${size}); use stdin or a file instead`)
  }
  if (code === "ETXTBSY") return new Failure("Busy", `${file} is open for writing; close it first, or retry`)
  if (code === "ENOEXEC") return new Failure("NotExecutable", `${file} is not a program for this system`)
  if (code === "EBADF") return failureOf("Redirect", "cannot pass a descriptor on", error)
  if (code === "EPERM" && program.user) return failureOf("Unknown", "only root may use `Exec.user`", error)
  if (code !== "ENOENT" && code !== "EACCES" && code !== "ENOTDIR") {
    return failureOf("Unknown", "cannot start a process", error)
  }
  const dir = cwd === undefined ? undefined : files.checkDirectory(cwd)
  if (dir instanceof Failure) return dir
  if (files.kindOf(within(cwd, file)) === "missing") return new Failure("NotFound", "", { searchPath: [] })
  return (
    checkInterpreter(prepared, files) ??
    (code === "EACCES"
      ? failureOf("NotExecutable", `cannot execute ${file}`, error)
      : new Failure("BadInterpreter", `the loader that ${file} needs is missing; was it built for another system?`))
  )
}
