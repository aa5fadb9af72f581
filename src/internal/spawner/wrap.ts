import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { printable } from "../text/printable.js"
import { withSecrets } from "./secrets.js"
import { type Service, Spawner } from "./spawner.js"

/**
 * Makes a plug-in: a layer that wraps the spawner that it is given. `f` receives that spawner and returns the members
 * to replace. It may also return an Effect of them, which runs in the layer's scope.
 *
 * @example
 * ```ts
 * import { Effect, Layer } from "effect"
 * import { NodeSpawner, Spawner } from "effect-cmd"
 *
 * const logging = Spawner.wrap((below) => ({
 *   start: (job) => Effect.flatMap(Effect.log(job.command), () => below.start(job))
 * }))
 *
 * const spawner = logging.pipe(Layer.provide(NodeSpawner.layer))
 * ```
 */
export const wrap = <E = never, R = never>(
  f: (below: Service) => Partial<Service> | Effect.Effect<Partial<Service>, E, R>
): Layer.Layer<Spawner, E, Spawner | Exclude<R, Scope.Scope>> =>
  Layer.scoped(
    Spawner,
    Effect.flatMap(Spawner, (below) => {
      const parts = f(below)
      const made = Effect.isEffect(parts)
        ? (parts as Effect.Effect<Partial<Service>, E, R>)
        : Effect.succeed(parts as Partial<Service>)
      return Effect.map(made, (parts) => ({ ...below, ...parts }))
    })
  ).pipe(withSecrets)

export const printing =
  (start: Service["start"]): Service["start"] =>
  (job) =>
    Effect.zipRight(
      Console.error(`+ ${printable(job.command)}`),
      Effect.suspend(() => start(job))
    )

/** Prints each command to stderr before it runs, as `set -x` does, with secrets masked. */
export const layerTrace: Layer.Layer<Spawner, never, Spawner> = wrap(({ start }) => ({ start: printing(start) }))
