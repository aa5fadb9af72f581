import type { PlatformError } from "@effect/platform/Error"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { type PathLike, toPath } from "../exec/modifiers/values.js"
import { within } from "../plan/paths.js"
import { ownDirectory } from "../spawner/local/system.js"
import { FileSystem, Path } from "../spawner/platform/tags.js"
import { messageOf } from "../text/realms.js"
import { type Platform, Shell, type State } from "./service.js"
import { badArgument } from "./shapes.js"

/** The Effect that most `Shell` functions return. */
export type InShell<A> = Effect.Effect<A, PlatformError, Shell>

/** The shell's state at the time of one call, with the platform's services from that call's context. */
export interface Here extends Platform {
  readonly directory: string
  readonly settings: State["settings"]
}

export const platformIn = (context: Context.Context<never>, otherwise: Platform): Platform => ({
  fs: Option.getOrElse(Context.getOption(context, FileSystem), () => otherwise.fs),
  path: Option.getOrElse(Context.getOption(context, Path), () => otherwise.path)
})

export const here: Effect.Effect<Here, never, Shell> = Effect.contextWith((context: Context.Context<Shell>) => {
  const { state, platform } = Context.get(context, Shell)
  const { settings } = state
  return { ...platformIn(context, platform), settings, directory: settings.baseDir ?? ownDirectory() }
})

/** Runs one of the checks that `Exec`'s options use, which throw. */
export const checked = <A>(method: string, check: () => A): Effect.Effect<A, PlatformError> =>
  Effect.try({
    try: check,
    catch: (error) => badArgument(method, `Shell.${method} ${messageOf(error)}`)
  })

/** The absolute form of a path. Nothing is normalised, since `link/..` is not `.`. */
export const locate = ({ directory }: Here, method: string, path: PathLike): Effect.Effect<string, PlatformError> =>
  checked(method, () => within(directory, toPath(path)))
