import type { PlatformError } from "@effect/platform/Error"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import type { PathLike, Variables } from "../exec/modifiers/values.js"
import { withSecrets } from "../spawner/secrets.js"
import { cd } from "./directory.js"
import { platformIn } from "./here.js"
import { nodeFileSystem } from "./nodeFileSystem.js"
import { contextOf, type Shell } from "./service.js"
import { setEnv, setLineSeparator, setPath, setUmask } from "./settings.js"
import { nodePath } from "./shapes.js"

/** A shell's initial state. An option that is left out is inherited from the script. */
export interface Options {
  readonly cwd?: PathLike | undefined
  /** Added to the script's environment variables. */
  readonly env?: Variables | undefined
  readonly path?: ReadonlyArray<PathLike> | undefined
  readonly umask?: number | undefined
  readonly lineSeparator?: string | undefined
}

export const fresh: Effect.Effect<Context.Context<Shell>, never, Scope.Scope> = Effect.gen(function* () {
  const platform = platformIn(yield* Effect.context<never>(), { fs: yield* nodeFileSystem, path: nodePath() })
  // Jobs are stopped together, so that their grace periods do not add up.
  const scope = yield* Scope.fork(yield* Effect.scope, ExecutionStrategy.parallel)
  return contextOf({
    state: { settings: {}, stack: [], aliases: new Map() },
    jobs: { scope, started: new Map() },
    platform
  })
})

/**
 * Provides a new shell, whose state applies to every command under the layer. Its jobs are stopped when the layer is
 * released.
 */
export const layer = ({ cwd, env, path, umask, lineSeparator }: Options = {}): Layer.Layer<Shell, PlatformError> => {
  const setUp = Effect.gen(function* () {
    if (cwd !== undefined) yield* cd(cwd)
    if (env !== undefined) yield* setEnv(env)
    if (path !== undefined) yield* setPath(path)
    if (umask !== undefined) yield* setUmask(umask)
    if (lineSeparator !== undefined) yield* setLineSeparator(lineSeparator)
  })
  return Layer.scopedContext(Effect.tap(fresh, (context) => Effect.provide(setUp, context))).pipe(withSecrets)
}
