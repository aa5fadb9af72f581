import { Console } from "effect/Console"
import * as Effect from "effect/Effect"

/** In Effect 3 a console's methods give Effects. */
export const withConsole = (self, console) =>
  Effect.provideService(self, Console, { ...console, error: (...args) => Effect.runSync(console.error(...args)) })
