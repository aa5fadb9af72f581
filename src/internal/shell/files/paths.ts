import * as node from "node:fs/promises"
import * as Effect from "effect/Effect"
import { type PathLike, toPath } from "../../exec/modifiers/values.js"
import { programName, within } from "../../plan/paths.js"
import { printChange } from "../../spawner/dryRun.js"
import { checked, here, type InShell, locate } from "../here.js"
import { path as searchPath } from "../settings.js"
import { unlessDry } from "./dryRun.js"
import { fromNode, hasErrno, ifThere, refusal } from "./errors.js"
import { find, findOwn, isExecutable } from "./info.js"
import { endsInDots, removableEntryOf } from "./real.js"
import { remove as removeEntry } from "./remove.js"

/**
 * The absolute, normalised form of a path, which need not exist. As in `Shell.cd`, `..` removes the name before it,
 * without following links.
 */
export const resolve = (path: PathLike): InShell<string> =>
  Effect.flatMap(here, (shell) => checked("resolve", () => shell.path.resolve(shell.directory, toPath(path))))

const removing = (method: string, path: PathLike, call: (path: string) => Promise<void>): InShell<void> =>
  here.pipe(
    Effect.flatMap((shell) => locate(shell, method, path)),
    Effect.flatMap((file) => unlessDry(printChange([method, file]), () => fromNode(method, file, call)))
  )

/** Removes a directory, only if it is empty. */
export const rmdir = (path: PathLike): InShell<void> => removing("rmdir", path, node.rmdir)

/** Removes a file or a link, and never a directory. */
export const unlink = (path: PathLike): InShell<void> => removing("unlink", path, node.unlink)

/** As `rm -rf`: removes a file, a link or a tree, if it is there. It refuses the root, `.`, `..` and an empty path. */
export const remove = (path: PathLike): InShell<void> =>
  Effect.gen(function* () {
    const shell = yield* here
    const file = yield* locate(shell, "remove", path)
    if (endsInDots(shell, file)) return yield* refusal("remove", file, "it is the root, or ends in . or ..")
    // A dry run refuses `link/` too.
    if ((yield* findOwn(shell.fs, file))?.info.type === "Directory") yield* removableEntryOf(shell, "remove", file)
    yield* unlessDry(printChange(["rm", "-rf", file]), () =>
      Effect.catchIf(
        removeEntry(shell, file, { recursive: true, force: true }),
        (error) => hasErrno(error, "ENOTDIR"),
        () => Effect.void
      )
    )
  })

/** The sorted names of the programs on the shell's path, as it is now. */
export const commands: InShell<Array<string>> = Effect.gen(function* () {
  const { fs, directory } = yield* here
  const isProgram = (path: string) =>
    Effect.flatMap(find(fs, path), (found) =>
      found?.info.type === "File" ? isExecutable(found) : Effect.succeed(false)
    )
  const found = new Set<string>()
  for (const entry of yield* searchPath) {
    const dir = within(directory, entry)
    const names = ((yield* ifThere(fs.readDirectory(dir))) ?? []).filter((name) => !found.has(name))
    const programs = yield* Effect.filter(names, (name) => isProgram(within(dir, name)), { concurrency: 16 })
    for (const name of programs) found.add(programName(name))
  }
  return [...found].sort()
})
