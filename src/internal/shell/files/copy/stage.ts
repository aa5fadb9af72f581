import type { PlatformError } from "@effect/platform/Error"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { within } from "../../../plan/paths.js"
import { randomHex } from "../../../spawner/random.js"
import type { Here } from "../../here.js"
import { naming } from "../errors.js"
import { discard } from "../remove.js"

type Done = Effect.Effect<void, PlatformError>

/** An unused name in the same directory, and so on the same device. */
export const beside = ({ path }: Here, file: string): string =>
  within(path.dirname(file), `.effect-cmd-${randomHex(8)}`)

/**
 * Returns a temporary path to build `target` at. Whatever is left there is removed when the scope closes. A file is
 * built inside a private directory, because it does not have its final mode and owner at first. A tree is built
 * directly beside the target, because a read-only directory cannot be moved to another parent.
 */
export const stage = (
  shell: Here,
  method: string,
  target: string,
  isTree: boolean
): Effect.Effect<string, PlatformError, Scope.Scope> =>
  Effect.gen(function* () {
    const staged = beside(shell, target)
    yield* Effect.addFinalizer(() => Effect.ignore(discard(shell.fs, staged)))
    yield* shell.fs.makeDirectory(staged, { mode: 0o700 })
    return isTree ? staged : within(staged, "new")
  }).pipe(naming(method, target), Effect.uninterruptible)

/**
 * Calls `build` to make `target` under a temporary name and then renames it, so that it appears whole or not at all.
 */
export const putWhole = (
  shell: Here,
  method: string,
  target: string,
  isTree: boolean,
  build: (staged: string) => Done
): Done =>
  Effect.gen(function* () {
    const staged = yield* stage(shell, method, target, isTree)
    yield* build(staged)
    yield* shell.fs.rename(staged, target).pipe(naming(method, target), Effect.uninterruptible)
  }).pipe(Effect.scoped)
