import type { Launch } from "../local/engine.js"

/** Variables that a shell sets or exports by itself. */
const SHELL_VARIABLES = ["PWD", "OLDPWD", "SHLVL", "_", "IFS", "OPTIND", "PS1", "PS2", "PS4"]

/** Node has no umask for one child, so `sh` sets it and then becomes the program, with its environment put right. */
export const throughShell = (
  { file, env = process.env as Record<string, string>, program }: Launch,
  umask: number
): Array<string> => {
  const unset = SHELL_VARIABLES.filter((name) => env[name] === undefined && name !== "OPTIND")
  // dash drops variables whose names it could not use itself.
  const restore = Object.entries(env)
    .filter(([name]) => !/^[A-Za-z_]\w*$/.test(name) || name === "IFS" || name === "OPTIND")
    .map((entry) => entry.join("="))
  const script = `umask ${umask.toString(8)}; unset ${unset.join(" ")} 2>/dev/null; exec "$@"`
  const target = [file.startsWith("-") ? `./${file}` : file, ...program.argv.slice(1)]
  return ["-c", script, "sh", ...(restore.length > 0 ? ["/usr/bin/env", ...restore] : []), ...target]
}
