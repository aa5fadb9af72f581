import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import * as Layer from "effect/Layer"
import type { Preset, Presets } from "../../plan/resolve/region.js"
import { RegionPresets } from "../../run/region.js"
import { fromPlan, planOf, programPlan } from "../exec.js"
import type { Modifier } from "./modifier.js"

const NO_OPTION = "Defaults takes options such as Exec.timeout(d) or Exec.echo, and no runner, pipe or Effect operator"

const BLANK = "<any program>"

/** Finds out what some options do, by applying them to a blank command. */
export const presetOf = (options: ReadonlyArray<Modifier>): Preset => {
  try {
    const blank = fromPlan(programPlan([BLANK]))
    const { body, settings, redirections, problem } = planOf(options.reduce((exec, option) => option(exec), blank))
    if (body._tag === "Program" && body.parts[0] === BLANK) {
      return { settings, redirections, problem, lastArgs: body.parts.slice(1) }
    }
  } catch {
    // An option was not a function. The message below covers that too.
  }
  return { settings: {}, redirections: [], problem: NO_OPTION }
}

const within = (presets: Presets): Effect.Effect<ReadonlyArray<Presets>> =>
  Effect.map(RegionPresets, (outer) => [presets, ...outer])

export const applyPresets = <A, E, R>(effect: Effect.Effect<A, E, R>, presets: Presets): Effect.Effect<A, E, R> =>
  Effect.flatMap(within(presets), (all) => Effect.provideService(effect, RegionPresets, all))

export const layerPresets = <E, R>(make: Effect.Effect<Presets, E, R>): Layer.Layer<never, E, R> =>
  Layer.effect(RegionPresets, Effect.flatMap(make, within))

/**
 * Sets default options and redirects for every command in `effect`. A command's own options override them, and an inner
 * region overrides an outer one. Arguments and prefixes are added to the command's own.
 */
export const apply: {
  (...options: ReadonlyArray<Modifier>): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  <A, E, R>(effect: Effect.Effect<A, E, R>, ...options: ReadonlyArray<Modifier>): Effect.Effect<A, E, R>
} = dual(
  (args) => Effect.isEffect(args[0]),
  <A, E, R>(effect: Effect.Effect<A, E, R>, ...options: ReadonlyArray<Modifier>) =>
    applyPresets(effect, { general: presetOf(options) })
)

/**
 * Like `Defaults.apply`, for everything that the layer is provided to. Stack several with `Layer.provideMerge`.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Defaults, Exec } from "effect-cmd"
 *
 * const main = Effect.gen(function* () {
 *   yield* $`npm ci`
 *   yield* $`npm test`
 * }).pipe(Effect.provide(Defaults.layer(Exec.cwd("app"), Exec.timeout("10 minutes"))))
 * ```
 */
export const layer = (...options: ReadonlyArray<Modifier>): Layer.Layer<never> =>
  layerPresets(Effect.succeed({ general: presetOf(options) }))
