import { randomBytes } from "node:crypto"
import type { PlatformError } from "@effect/platform/Error"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { expect } from "../../exec/modifier.js"
import { isWhole, type PathLike } from "../../exec/values.js"
import { within } from "../../plan/resolve.js"
import { checked, type Here, here, type InShell, locate } from "../here.js"
import { hasErrno, ifThere, naming, refusal } from "./errors.js"
import { isLink, isSameFile } from "./info.js"
import { copyTree, removeTree } from "./tree.js"

type Done = Effect.Effect<void, PlatformError>
type Staged = Effect.Effect<string, PlatformError, Scope.Scope>

/** The absolute source and target. A target that is a directory takes the source under its own name. */
const endsOf = (shell: Here, method: string, from: PathLike, to: PathLike) =>
  Effect.gen(function* () {
    const [source, given] = [yield* locate(shell, method, from), yield* locate(shell, method, to)]
    const isInto = (yield* ifThere(shell.fs.stat(given)))?.type === "Directory"
    return [source, isInto ? within(given, shell.path.basename(source)) : given] as const
  })

/** An unused name in the same directory, and so on the same device. */
const beside = ({ path }: Here, file: string): string =>
  within(path.dirname(file), `.effect-cmd-${randomBytes(8).toString("hex")}`)

/** Where to build `target`. What is still there when the scope closes is removed. */
const stage = (shell: Here, target: string): Staged =>
  Effect.acquireRelease(
    Effect.sync(() => beside(shell, target)),
    (staged) => Effect.ignore(removeTree(shell.fs, staged))
  )

/** A file is built in a private directory, since its mode and owner are at first not its final ones. */
const stageFile = (shell: Here, target: string): Staged =>
  stage(shell, target).pipe(
    Effect.tap((dir) => shell.fs.makeDirectory(dir, { mode: 0o700 })),
    Effect.map((dir) => within(dir, "new")),
    Effect.uninterruptible
  )

/** Copies a file and sets its mode. An old target is replaced in one step, even a running program. */
export const install = (from: PathLike, to: PathLike, mode: number): InShell<void> =>
  Effect.gen(function* () {
    yield* checked("install", () => expect(isWhole(mode, 0o7777), "needs a mode from 0 to 0o7777, such as 0o755"))
    const shell = yield* here
    const { fs } = shell
    const [source, target] = yield* endsOf(shell, "install", from, to)
    if ((yield* fs.stat(source)).type !== "File") return yield* refusal("install", source, "it is not a regular file")
    const staged = yield* naming("install", target)(stageFile(shell, target))
    yield* Effect.uninterruptible(fs.copyFile(source, staged))
    const replace = Effect.zipRight(fs.chmod(staged, mode), fs.rename(staged, target))
    yield* replace.pipe(naming("install", target), Effect.uninterruptible)
  }).pipe(Effect.scoped)

const crossesDevices = (error: PlatformError): boolean => hasErrno(error, "EXDEV")

/** The source is set aside first. That can be undone, and shows that it can be removed before the old target is lost. */
const commit = (shell: Here, source: string, staged: string, target: string): Done =>
  Effect.gen(function* () {
    const { fs } = shell
    const hidden = beside(shell, source)
    // An overlay file system cannot rename a directory of its lower layer at all.
    const aside = yield* Effect.catchIf(Effect.as(fs.rename(source, hidden), hidden), crossesDevices, () =>
      Effect.succeed(source)
    )
    yield* fs.rename(staged, target).pipe(
      naming("move", target),
      Effect.tapErrorCause(() => (aside === source ? Effect.void : fs.rename(aside, source)))
    )
    yield* removeTree(fs, aside)
  })

const moveAcross = (shell: Here, source: string, target: string): Done =>
  Effect.gen(function* () {
    const { fs, path } = shell
    const isTree = !(yield* isLink(fs, source)) && (yield* fs.stat(source)).type === "Directory"
    if (isTree) {
      const [outer, inner] = [yield* fs.realPath(source), yield* fs.realPath(path.dirname(target))]
      if (within(inner, "").startsWith(within(outer, ""))) {
        return yield* refusal("move", source, `it cannot be moved into itself, to ${target}`)
      }
    }
    // A read-only directory can be renamed only within its parent.
    const staged = yield* naming("move", target)(isTree ? stage(shell, target) : stageFile(shell, target))
    yield* copyTree(fs, source, staged)
    yield* Effect.uninterruptible(commit(shell, source, staged, target))
  }).pipe(Effect.scoped)

/** As `mv`, across devices too. A failure or an interruption keeps the source and any old target. */
export const move = (from: PathLike, to: PathLike): InShell<void> =>
  Effect.gen(function* () {
    const shell = yield* here
    const { fs } = shell
    const [source, target] = yield* endsOf(shell, "move", from, to)
    const [moved, old] = [yield* ifThere(fs.stat(source)), yield* ifThere(fs.stat(target))]
    // A link moved onto the file that it leads to would destroy the only copy.
    if (moved && old && !(yield* isLink(fs, target))) {
      const isSame = yield* isSameFile({ path: source, info: moved }, { path: target, info: old })
      if (isSame) return yield* refusal("move", source, `it is the same file as ${target}`)
    }
    const rename = Effect.uninterruptible(fs.rename(source, target))
    yield* Effect.catchIf(rename, crossesDevices, () => moveAcross(shell, source, target))
  })
