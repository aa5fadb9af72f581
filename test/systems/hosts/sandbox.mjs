import { spawnSync } from "node:child_process"
import { ensureProgram, project } from "./install.mjs"

/** The runner limits each case, but cannot while its thread is blocked. */
const LIMIT_MILLIS = 30 * 60_000

export const launch = ([program, ...args], options) =>
  spawnSync(program, args, { stdio: ["ignore", 1, 2], timeout: LIMIT_MILLIS, killSignal: "SIGKILL", ...options })

export const readOnly = (from, to = from) => ["--ro-bind", from, to]
export const proc = ["--proc", "/proc"]
export const tmp = ["--tmpfs", "/tmp"]

/** A Debian system whose /usr is this folder. */
export const debianAt = (usr) => [
  readOnly(usr, "/usr"),
  ["bin", "lib", "lib64"].map((name) => ["--symlink", `usr/${name}`, `/${name}`])
]

/** Runs a command with no network, where it sees only `mounts` and the project. `last` follows all mounts. */
export const sandbox = ({ mounts, last = [] }, command, options) => {
  ensureProgram("bwrap", "bubblewrap")
  const always = [readOnly(project), "--dev", "/dev", "--chdir", project, "--unshare-net", "--die-with-parent"]
  return launch(["bwrap", mounts, always, last, command].flat(Number.POSITIVE_INFINITY), options)
}
