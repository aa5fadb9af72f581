import { type Named, make as program } from "../../Program.js"
import { shellWith, type Template } from "../exec/build.js"

/** Each of the others beats `color.ui` where the user has set it. */
const noColour = ["ui", "branch", "diff", "grep", "status"].flatMap((part) => ["-c", `color.${part}=never`])

/**
 * `git` with no pager and no colour, whatever the user's configuration says.
 *
 * @example Tools.git.log({ n: 1 })
 */
export const git: Named<"git"> = program("git", "--no-pager", noColour)

// Without `--norc`, a bash whose stdin is a socket takes itself for a remote login and reads ~/.bashrc.
/**
 * As `Exec.shell`, under `bash -euo pipefail`.
 *
 * @example Tools.bash`diff <(sort ${a}) <(sort ${b})`
 */
export const bash: Template = shellWith(["bash", "--norc", "-euo", "pipefail", "-c"])
