import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { Secrets } from "../text/secrets/secrets.js"

class ProgramSecrets extends Context.Reference<ProgramSecrets>()("effect-cmd/ProgramSecrets", {
  defaultValue: (): Secrets | undefined => undefined
}) {}

/** The program's secrets. With none of this library's layers in `context`, it is a new and empty set. */
export const secretsIn = (context: Context.Context<never>): Secrets =>
  Context.get(context, ProgramSecrets) ?? new Secrets()

export const currentSecrets: Effect.Effect<Secrets> = Effect.map(Effect.context<never>(), secretsIn)

const owned = Effect.acquireRelease(
  Effect.sync(() => new Secrets()),
  (secrets) => Effect.sync(() => secrets.clear())
)

/** The outermost layer owns the set. Layers that are built together share it, since this one is built once. */
export const layerSecrets: Layer.Layer<never> = Layer.scoped(
  ProgramSecrets,
  Effect.flatMap(ProgramSecrets, (outer) => (outer ? Effect.succeed(outer) : owned))
)

export const withSecrets = <A, E, R>(layer: Layer.Layer<A, E, R>): Layer.Layer<A, E, R> =>
  Layer.provideMerge(layer, layerSecrets)
