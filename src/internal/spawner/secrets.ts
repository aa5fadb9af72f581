import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { isObject } from "effect/Predicate"
import * as Scope from "effect/Scope"
import { Secrets } from "../text/secrets/secrets.js"

class ProgramSecrets extends Context.Reference<ProgramSecrets>()("effect-cmd/ProgramSecrets", {
  defaultValue: (): Secrets | undefined => undefined
}) {}

const servicesIn = (context: Context.Context<never>): Array<object> => [...context.unsafeMap.values()].filter(isObject)

/** The secrets of each service. A user's code may keep only the `Spawner` of a layer, and provide it again later. */
const setsOfServices = new WeakMap<object, Secrets>()

const knownIn = (context: Context.Context<never>): Secrets | undefined =>
  Context.get(context, ProgramSecrets) ??
  servicesIn(context)
    .map((service) => setsOfServices.get(service))
    .find(Boolean)

/** The script's secrets. If `context` has no service from this library's layers, this is a new, empty set. */
export const secretsIn = (context: Context.Context<never>): Secrets => knownIn(context) ?? new Secrets()

export const currentSecrets: Effect.Effect<Secrets> = Effect.map(Effect.context<never>(), secretsIn)

const owned = Effect.acquireRelease(
  Effect.sync(() => new Secrets()),
  (secrets) => Effect.sync(() => secrets.clear())
)

/** The outermost layer owns the set. */
const outerOrOwned = Effect.flatMap(Effect.map(Effect.context<never>(), knownIn), (outer) =>
  outer ? Effect.succeed(outer) : owned
)

/** Effect builds this layer once, so layers that are built together share the set. */
const layerSecrets: Layer.Layer<never> = Layer.scoped(ProgramSecrets, outerOrOwned)

/** Lets `secretsIn` find the set from any of these services. */
export const linkToSecrets = (services: Context.Context<never>, secrets: Secrets): void => {
  for (const service of servicesIn(services)) setsOfServices.set(service, secrets)
}

export const withSecrets = <A, E, R>(layer: Layer.Layer<A, E, R>): Layer.Layer<A, E, R> =>
  Layer.tap(Layer.provideMerge(layer, layerSecrets), (context) =>
    Effect.sync(() => linkToSecrets(context, secretsIn(context)))
  )

/** Gives an Effect the set without a layer. */
export const provideSecrets = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.scopedWith((scope) => Effect.provideServiceEffect(effect, ProgramSecrets, Scope.extend(outerOrOwned, scope)))
