import { existsSync } from "node:fs"
import { codeOf } from "../failure.js"
import { checkBinary } from "./binary.js"
import { checkInterpreter, firstLineOf } from "./diagnose.js"
import type { Prepared } from "./prepare.js"

/** Variables that a shell sets or exports by itself. */
const SHELL_VARIABLES = ["PWD", "OLDPWD", "SHLVL", "_", "IFS", "OPTIND", "PS1", "PS2", "PS4"]

/** `env` would mistake a path that contains `=` for a variable. `nice -n 0` runs such a path unchanged. */
const pastEnv = (file: string): Array<string> =>
  file.includes("=") ? [["/usr/bin/nice", "/bin/nice"].find((path) => existsSync(path)) ?? "nice", "-n", "0"] : []

/**
 * The arguments for an `sh` that sets a umask or redirects, which an engine cannot set. The shell then executes the
 * program with its environment.
 */
export const throughShell = (
  { file, env = process.env as Record<string, string>, program }: Prepared,
  redirects = ""
): Array<string> => {
  const unset = SHELL_VARIABLES.filter((name) => env[name] === undefined && name !== "OPTIND")
  // dash drops variables whose names it could not use itself.
  const restore = Object.entries(env)
    .filter(([name]) => !/^[A-Za-z_]\w*$/.test(name) || name === "IFS" || name === "OPTIND")
    .map((entry) => entry.join("="))
  const umask = program.umask === undefined ? "" : `umask ${program.umask.toString(8)}; `
  const script = `${umask}unset ${unset.join(" ")} 2>/dev/null; exec "$@" ${redirects}`
  const target = [file.startsWith("-") ? `./${file}` : file, ...program.argv.slice(1)]
  return [
    "-c",
    script,
    "sh",
    ...(restore.length > 0 ? ["/usr/bin/env", "--", ...restore, ...pastEnv(file)] : []),
    ...target
  ]
}

/** Starts the program with `spawn`: directly if possible, otherwise through `sh`. Errors from `spawn` are thrown. */
export const invoke = <A>(
  prepared: Prepared,
  spawn: (file: string, argv: Prepared["program"]["argv"]) => A,
  redirects = ""
): A => {
  const { file, program } = prepared
  if (program.umask !== undefined || redirects !== "") {
    // Through `sh`, a bad interpreter would only show as an exit code.
    const badInterpreter = checkInterpreter(prepared)
    if (badInterpreter) throw badInterpreter
    checkBinary(prepared)
    return spawn("/bin/sh", ["sh", ...throughShell(prepared, redirects)])
  }
  try {
    return spawn(file, program.argv)
  } catch (error) {
    // A shell script with no #! line.
    if (codeOf(error) !== "ENOEXEC" || firstLineOf(prepared).includes("\0")) throw error
    return spawn("/bin/sh", ["sh", "--", file, ...program.argv.slice(1)])
  }
}
