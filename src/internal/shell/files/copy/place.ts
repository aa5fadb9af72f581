import type { PlatformError } from "@effect/platform/Error"
import * as Effect from "effect/Effect"
import { expect } from "../../../exec/modifiers/modifier.js"
import { isWhole, type PathLike } from "../../../exec/modifiers/values.js"
import { within } from "../../../plan/paths.js"
import { printChange } from "../../../spawner/dryRun.js"
import { checked, type Here, here, type InShell, locate } from "../../here.js"
import { octal, unlessDry } from "../dryRun.js"
import { hasErrno, naming, refusal } from "../errors.js"
import { find, findOwn } from "../info.js"
import { checkDistinct, checkTarget, entryOf, removableEntryOf } from "../real.js"
import { discard } from "../remove.js"
import { copyTo, isLeftToPlatform, putFile } from "./copy.js"
import { beside, stage } from "./stage.js"
import { copyTree } from "./tree.js"

type Done = Effect.Effect<void, PlatformError>

/** The absolute source and target. If the target is a directory, the source goes inside it under its own name. */
const endsOf = (shell: Here, method: string, from: PathLike, to: PathLike) =>
  Effect.gen(function* () {
    const [source, given] = [yield* locate(shell, method, from), yield* locate(shell, method, to)]
    const isInto = (yield* find(shell.fs, given))?.info.type === "Directory"
    const name = shell.path.basename(source)
    // A source named `..` must not make the target the directory's parent.
    return [source, isInto ? within(given, name === ".." ? "." : name) : given] as const
  })

/** A dry run does not check that the source exists, because an earlier, skipped command may be what creates it. */
const placing = (
  method: string,
  words: ReadonlyArray<string>,
  from: PathLike,
  to: PathLike,
  real: () => InShell<void>
): InShell<void> =>
  unlessDry(
    Effect.gen(function* () {
      const shell = yield* here
      yield* printChange([...words, yield* locate(shell, method, from), yield* locate(shell, method, to)])
    }),
    real
  )

/**
 * Copies a file or a directory tree, like `cp -RP`. If `to` is a directory, the copy goes inside it. Links are copied
 * as links, and an existing file is overwritten.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { Shell } from "effect-cmd"
 *
 * const prepare = Effect.gen(function* () {
 *   yield* Shell.copy(".env.example", ".env")
 *   yield* Shell.copy("assets", "dist") // Makes dist/assets, if dist is a directory.
 * })
 * ```
 */
export const copy = (from: PathLike, to: PathLike): InShell<void> =>
  placing("copy", ["cp", "-RP"], from, to, () =>
    Effect.gen(function* () {
      const shell = yield* here
      const [source, target] = yield* endsOf(shell, "copy", from, to)
      yield* (yield* isLeftToPlatform(shell, source))
        ? Effect.uninterruptible(shell.fs.copy(source, target, { overwrite: true }))
        : copyTo(shell, source, target, { overwrite: true, likeCp: true })
    })
  )

const installFile = (from: PathLike, to: PathLike, mode: number): InShell<void> =>
  Effect.gen(function* () {
    const shell = yield* here
    const [path, target] = yield* endsOf(shell, "install", from, to)
    const source = { path, info: yield* shell.fs.stat(path) }
    if (source.info.type !== "File") return yield* refusal("install", path, "it is not a regular file")
    yield* checkTarget(shell, "install", source, target)
    yield* putFile(shell, "install", source, yield* entryOf(shell, target), mode)
  })

/** Copies a file and sets its mode. An existing target is replaced atomically, even if it is a running program. */
export const install = (from: PathLike, to: PathLike, mode: number): InShell<void> =>
  Effect.flatMap(
    checked("install", () => expect(isWhole(mode, 0o7777), "needs a mode from 0 to 0o7777, such as 0o755")),
    () => placing("install", ["install", "-m", octal(mode)], from, to, () => installFile(from, to, mode))
  )

const crossesDevices = (error: PlatformError): boolean => hasErrno(error, "EXDEV")

/**
 * The source is renamed first. That can be undone, and proves that the source can be removed before the old target is
 * lost.
 */
const commit = (shell: Here, source: string, staged: string, target: string): Done =>
  Effect.gen(function* () {
    const { fs } = shell
    const hidden = beside(shell, source)
    // An overlay file system cannot rename a directory of its lower layer at all.
    const aside = yield* Effect.catchIf(Effect.as(fs.rename(source, hidden), hidden), crossesDevices, () =>
      Effect.succeed(source)
    )
    yield* naming(
      "move",
      target
    )(fs.rename(staged, target)).pipe(
      Effect.zipRight(naming("move", source)(discard(fs, aside))),
      Effect.tapErrorCause(() => (aside === source ? Effect.void : fs.rename(aside, source)))
    )
  })

/** The system reports a rename across devices before it checks anything else, so the other checks are made here. */
const moveAcross = (shell: Here, from: string, to: string): Done =>
  Effect.gen(function* () {
    const { fs } = shell
    const [source, target] = [yield* removableEntryOf(shell, "move", from), yield* entryOf(shell, to)]
    const own = yield* findOwn(fs, source)
    yield* checkTarget(shell, "move", own, to)
    const staged = yield* stage(shell, "move", target, own?.info.type === "Directory")
    yield* copyTree(fs, { method: "move" }, source, staged)
    yield* Effect.uninterruptible(commit(shell, source, staged, target))
  }).pipe(Effect.scoped)

/** On a case-insensitive file system, `README` seems to exist already when the file is `readme`. */
const changesOnlyCase = ({ fs, path }: Here, from: string, to: string): Effect.Effect<boolean> =>
  from !== to && from.toLowerCase() === to.toLowerCase() && path.dirname(from) === path.dirname(to)
    ? Effect.match(fs.readDirectory(path.dirname(to)), {
        onSuccess: (names) => !names.includes(path.basename(to)),
        onFailure: () => false
      })
    : Effect.succeed(false)

const moveEntry = (from: PathLike, to: PathLike): InShell<void> =>
  Effect.gen(function* () {
    const shell = yield* here
    const [old, wanted] = [yield* locate(shell, "move", from), yield* locate(shell, "move", to)]
    if (yield* changesOnlyCase(shell, old, wanted)) return yield* Effect.uninterruptible(shell.fs.rename(old, wanted))
    const [source, target] = yield* endsOf(shell, "move", from, to)
    yield* checkDistinct(shell, "move", source, target)
    const rename = Effect.uninterruptible(shell.fs.rename(source, target))
    yield* Effect.catchIf(rename, crossesDevices, () => moveAcross(shell, source, target))
  })

/**
 * Moves a file or a directory tree, like `mv`, including across devices. After a failure or an interruption, the source
 * and any existing target are still there.
 */
export const move = (from: PathLike, to: PathLike): InShell<void> =>
  placing("move", ["mv"], from, to, () => moveEntry(from, to))
