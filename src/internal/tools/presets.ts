import { type Named, make as program } from "../../Program.js"
import { shellWith, type Template } from "../exec/build.js"
import { PLAIN_GIT } from "../plan/words/git.js"

/**
 * `git` with no pager and no colour, whatever the user's configuration says.
 *
 * @example Tools.git.log({ n: 1 })
 */
export const git: Named<"git"> = program("git", PLAIN_GIT)

// Without `--norc`, a bash whose stdin is a socket takes itself for a remote login and reads ~/.bashrc.
/**
 * As `Exec.shell`, under `bash -euo pipefail`.
 *
 * @example Tools.bash`diff <(sort ${a}) <(sort ${b})`
 */
export const bash: Template = shellWith(["bash", "--norc", "-euo", "pipefail", "-c"])
