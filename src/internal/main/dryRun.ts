import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { holdingBack } from "../shell/files/dryRun.js"
import { DryRun, dryRunOf } from "../spawner/dryRun.js"
import { FileSystem } from "../spawner/platform/tags.js"
import { Spawner } from "../spawner/spawner.js"

/**
 * Runs `effect` as a dry run: its commands and file changes are printed to stderr instead of being carried out. Files
 * are still read, and commands marked with `Exec.readOnly` still run.
 */
export const dryRun = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.flatMap(Effect.context<never>(), (context) => {
    if (Context.get(context, DryRun)) return effect
    const [spawner, fs] = [Context.getOption(context, Spawner), Context.getOption(context, FileSystem)]
    let dry = Effect.provideService(effect, DryRun, { directories: new Set<string>() }) as Effect.Effect<A, E, R>
    if (Option.isSome(spawner)) dry = Effect.provideService(dry, Spawner, dryRunOf(spawner.value))
    if (Option.isNone(fs)) return dry
    return Effect.provideService(
      dry,
      FileSystem,
      holdingBack(fs.value, (_, path) => Effect.succeed(path))
    )
  })
