import { type Named, make as program } from "../../Program.js"
import { shellWith, type Template } from "../exec/build.js"
import { PLAIN_GIT } from "../plan/words/git.js"

/**
 * `git` with no pager and no colour, whatever the user's configuration says.
 *
 * @example
 * ```ts
 * import { Exec, Tools } from "effect-cmd"
 *
 * const lastCommit = Exec.text(Tools.git.log({ n: 1, oneline: true }))
 * ```
 */
export const git: Named<"git"> = program("git", PLAIN_GIT)

// Without `--norc`, bash assumes a remote login when its stdin is a socket, and reads ~/.bashrc.
/**
 * Like `Exec.shell`, but runs the shell script with `bash -euo pipefail`.
 *
 * @example
 * ```ts
 * import { Tools } from "effect-cmd"
 *
 * const compare = (a: string, b: string) => Tools.bash`diff <(sort ${a}) <(sort ${b})`
 * ```
 */
export const bash: Template = shellWith(["bash", "--norc", "-euo", "pipefail", "-c"])
