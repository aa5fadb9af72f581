import { homedir } from "node:os"
import type { PlatformError } from "@effect/platform/Error"
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import { type PathLike, toPath } from "../exec/modifiers/values.js"
import { variableIn } from "../plan/environment.js"
import { systemPart } from "../spawner/platform/systemPart.js"
import { wouldBeDirectory } from "./files/dryRun.js"
import { checked, here, type InShell } from "./here.js"
import { contextOf, Shell, update } from "./service.js"
import { badArgument, systemError } from "./shapes.js"

const adviceFor = (dir: PathLike): string => {
  if (dir === "-") return "; to come back, use Shell.pushd and Shell.popd"
  return String(dir).startsWith("~") ? "; ~ is never expanded, so use os.homedir()" : ""
}

const explainMissing = (error: PlatformError, method: string, dir: PathLike, target: string): PlatformError =>
  systemPart(error)?.reason === "NotFound"
    ? systemError({
        reason: "NotFound",
        method,
        pathOrDescriptor: target,
        description: `there is no such directory${adviceFor(dir)}`,
        cause: error.cause
      })
    : error

/**
 * Returns the absolute path of `dir`, and fails if it cannot be entered. As in `sh`, `link/..` is the link's parent.
 */
const enterable = (method: string, dir: PathLike): InShell<string> =>
  Effect.gen(function* () {
    const { fs, path, directory } = yield* here
    const target = yield* checked(method, () => path.resolve(directory, toPath(dir)))
    if (yield* wouldBeDirectory(target)) return target
    const info = yield* Effect.mapError(fs.stat(target), (error) => explainMissing(error, method, dir, target))
    if (info.type !== "Directory") {
      const about = { method, pathOrDescriptor: target, description: "it is not a directory" }
      return yield* systemError({ reason: "BadResource", ...about })
    }
    // Reading `dir/.` needs the same permission as entering `dir`. Other errors are ignored, since a mock may not know
    // `/.`.
    yield* Effect.catchIf(
      fs.stat(`${target}/.`),
      (error) => systemPart(error)?.reason !== "PermissionDenied",
      () => Effect.void
    )
    return target
  })

/** Enters `dir`, and changes the directory stack only if that succeeds. `restack` gets the previous directory. */
const go = (
  method: string,
  dir: PathLike,
  restack: (stack: ReadonlyArray<string>, left: string) => ReadonlyArray<string>
): InShell<void> =>
  Effect.gen(function* () {
    const baseDir = yield* enterable(method, dir)
    const left = yield* pwd
    yield* update((state) => ({
      ...state,
      settings: { ...state.settings, baseDir },
      stack: restack(state.stack, left)
    }))
  })

const top = (method: string): InShell<string> =>
  Effect.flatMap(Shell, ({ state }) =>
    state.stack[0] === undefined
      ? Effect.fail(badArgument(method, "the directory stack is empty; call Shell.pushd(dir) first"))
      : Effect.succeed(state.stack[0])
  )

/** The shell's directory. */
export const pwd: Effect.Effect<string, never, Shell> = Effect.map(here, ({ directory }) => directory)

/**
 * Changes the shell's directory. Without an argument, it changes to the home directory. If the directory cannot be
 * entered, it fails and changes nothing.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Shell } from "effect-cmd"
 *
 * const install = Effect.gen(function* () {
 *   yield* Shell.cd("packages/web")
 *   yield* $`npm install`
 * })
 * ```
 */
export const cd = (dir?: PathLike): InShell<void> =>
  Effect.flatMap(here, ({ settings }) =>
    go("cd", dir ?? variableIn(settings.env, "HOME") ?? homedir(), (stack) => stack)
  )

/**
 * Like `Shell.cd`, but pushes the previous directory on a stack. Without an argument, it swaps the current directory
 * with the top of the stack.
 */
export const pushd = (dir?: PathLike): InShell<void> =>
  dir === undefined
    ? Effect.flatMap(top("pushd"), (other) => go("pushd", other, (stack, left) => [left, ...stack.slice(1)]))
    : go("pushd", dir, (stack, left) => [left, ...stack])

/** Pops the directory that `Shell.pushd` pushed last, and changes to it. */
export const popd: InShell<void> = Effect.flatMap(top("popd"), (dir) => go("popd", dir, (stack) => stack.slice(1)))

/** The shell's directory, followed by the directory stack from the top down. */
export const dirs: Effect.Effect<Array<string>, never, Shell> = Effect.zipWith(pwd, Shell, (dir, { state }) => [
  dir,
  ...state.stack
])

/** Runs `effect` with a copy of the shell's state, so its changes do not affect the outer shell. Jobs are shared. */
export const subshell = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R | Shell> =>
  Effect.flatMap(Shell, (shell) => Effect.provide(effect, contextOf({ ...shell })))

/**
 * Runs `effect` in a subshell that starts in `dir`. Several subshells can run concurrently, each in its own directory.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Shell } from "effect-cmd"
 *
 * const tests = Effect.forEach(["api", "web"], (dir) => Shell.within($`npm test`, dir), { concurrency: 2 })
 * ```
 */
export const within: {
  (dir: PathLike): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E | PlatformError, R | Shell>
  <A, E, R>(effect: Effect.Effect<A, E, R>, dir: PathLike): Effect.Effect<A, E | PlatformError, R | Shell>
} = dual(2, <A, E, R>(effect: Effect.Effect<A, E, R>, dir: PathLike) =>
  subshell(
    Effect.zipRight(
      go("within", dir, (stack) => stack),
      effect
    )
  )
)
