import type { Prepared } from "../local/prepare.js"

/** Variables that a shell sets or exports by itself. */
const SHELL_VARIABLES = ["PWD", "OLDPWD", "SHLVL", "_", "IFS", "OPTIND", "PS1", "PS2", "PS4"]

/** Arguments for `sh` to set what Node cannot, a umask or redirects, and then become the program with its environment. */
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
  return ["-c", script, "sh", ...(restore.length > 0 ? ["/usr/bin/env", ...restore] : []), ...target]
}
