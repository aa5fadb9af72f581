import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { isObject } from "effect/Predicate"
import { Secrets } from "../text/secrets/secrets.js"

class ProgramSecrets extends Context.Reference<ProgramSecrets>()("effect-cmd/ProgramSecrets", {
  defaultValue: (): Secrets | undefined => undefined
}) {}

const servicesIn = (context: Context.Context<never>): Array<object> => [...context.unsafeMap.values()].filter(isObject)

/** A user's service may keep just the `Spawner` of a layer, and provide it again later. So each leads to its set. */
const setsOfServices = new WeakMap<object, Secrets>()

const knownIn = (context: Context.Context<never>): Secrets | undefined =>
  Context.get(context, ProgramSecrets) ??
  servicesIn(context)
    .map((service) => setsOfServices.get(service))
    .find(Boolean)

/** The program's secrets. With nothing from this library's layers in `context`, it is a new and empty set. */
export const secretsIn = (context: Context.Context<never>): Secrets => knownIn(context) ?? new Secrets()

export const currentSecrets: Effect.Effect<Secrets> = Effect.map(Effect.context<never>(), secretsIn)

const owned = Effect.acquireRelease(
  Effect.sync(() => new Secrets()),
  (secrets) => Effect.sync(() => secrets.clear())
)

/** The outermost layer owns the set. Layers that are built together share it, since this one is built once. */
export const layerSecrets: Layer.Layer<never> = Layer.scoped(
  ProgramSecrets,
  Effect.flatMap(Effect.map(Effect.context<never>(), knownIn), (outer) => (outer ? Effect.succeed(outer) : owned))
)

export const withSecrets = <A, E, R>(layer: Layer.Layer<A, E, R>): Layer.Layer<A, E, R> =>
  Layer.tap(Layer.provideMerge(layer, layerSecrets), (context) =>
    Effect.sync(() => {
      for (const service of servicesIn(context)) setsOfServices.set(service, secretsIn(context))
    })
  )
