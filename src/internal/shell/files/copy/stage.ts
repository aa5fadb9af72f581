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
 * Where to build `target`. What is still there when the scope closes is removed. A file is built in a private directory,
 * since its mode and owner are at first not its final ones. A tree is not: a read-only one cannot leave its parent.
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

/** Has `build` make `target` under another name, so that it appears whole or not at all. */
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
