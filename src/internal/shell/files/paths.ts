import * as node from "node:fs/promises"
import * as Effect from "effect/Effect"
import { type PathLike, toPath } from "../../exec/modifiers/values.js"
import { programName, within } from "../../plan/paths.js"
import { checked, here, type InShell, locate } from "../here.js"
import { path as searchPath } from "../settings.js"
import { fromNode, ifThere } from "./errors.js"
import { isExecutable } from "./info.js"

/** The absolute, normalised form of a path, which need not exist. As in `Shell.cd`, `..` undoes the step before it. */
export const resolve = (path: PathLike): InShell<string> =>
  Effect.flatMap(here, (shell) => checked("resolve", () => shell.path.resolve(shell.directory, toPath(path))))

const removing = (method: string, path: PathLike, call: (path: string) => Promise<void>): InShell<void> =>
  here.pipe(
    Effect.flatMap((shell) => locate(shell, method, path)),
    Effect.flatMap((file) => fromNode(method, file, call))
  )

/** Removes a directory, only if it is empty. */
export const rmdir = (path: PathLike): InShell<void> => removing("rmdir", path, node.rmdir)

/** Removes a file or a link, and never a directory. */
export const unlink = (path: PathLike): InShell<void> => removing("unlink", path, node.unlink)

/** The sorted names of the programs on the shell's path, as it is now. */
export const commands: InShell<Array<string>> = Effect.gen(function* () {
  const { fs, directory } = yield* here
  const isProgram = (path: string) =>
    Effect.flatMap(ifThere(fs.stat(path)), (info) =>
      info?.type === "File" ? isExecutable({ path, info }) : Effect.succeed(false)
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
