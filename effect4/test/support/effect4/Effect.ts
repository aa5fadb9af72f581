import { ConfigProvider } from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"

export { tracerWith } from "../../../src/internal/effect4/Effect.js"

export const dieMessage = (message) => Effect.die(new Error(message))

export const repeatN = dual(2, (self, times) => Effect.repeat(self, { times }))

export const withConfigProvider = dual(2, (self, provider) => Effect.provideService(self, ConfigProvider, provider))

/** In Effect 3 the function need not give an Effect. */
export const tap = dual(2, (self, f) =>
  Effect.tap(self, (value) => {
    const next = Effect.isEffect(f) ? f : f(value)
    return Effect.isEffect(next) ? next : Effect.void
  })
)
