import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import * as Layer from "effect/Layer"
import type { Preset, Presets } from "../../plan/resolve/region.js"
import { RegionPresets } from "../../run/region.js"
import { fromPlan, planOf, programPlan } from "../exec.js"
import type { Modifier } from "./modifier.js"

const NO_OPTION = "Defaults takes options such as Exec.timeout(d) or Exec.echo, and no runner, pipe or Effect operator"

const BLANK = "<any program>"

/** What some options do to a command, found by applying them to a blank one. */
export const presetOf = (options: ReadonlyArray<Modifier>): Preset => {
  try {
    const blank = fromPlan(programPlan([BLANK]))
    const { body, settings, redirections, problem } = planOf(options.reduce((exec, option) => option(exec), blank))
    if (body._tag === "Program" && body.parts[0] === BLANK) {
      return { settings, redirections, problem, lastArgs: body.parts.slice(1) }
    }
  } catch {
    // It was no function, which the same message covers.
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
 * Gives every command in `effect` the options and redirects that it did not set itself. Arguments and prefixes are
 * added to its own. An inner region beats an outer one.
 */
export const apply: {
  (...options: ReadonlyArray<Modifier>): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  <A, E, R>(effect: Effect.Effect<A, E, R>, ...options: ReadonlyArray<Modifier>): Effect.Effect<A, E, R>
} = dual(
  (args) => Effect.isEffect(args[0]),
  <A, E, R>(effect: Effect.Effect<A, E, R>, ...options: ReadonlyArray<Modifier>) =>
    applyPresets(effect, { general: presetOf(options) })
)

/** As `Defaults.apply`, for all that the layer is provided to. Stack several with `Layer.provideMerge`. */
export const layer = (...options: ReadonlyArray<Modifier>): Layer.Layer<never> =>
  layerPresets(Effect.succeed({ general: presetOf(options) }))
