import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"

export { interruptFork } from "../../../src/internal/effect4/Fiber.js"

/** In Effect 3 it gives the exit. */
export const interrupt = (fiber) => Effect.andThen(Fiber.interrupt(fiber), Fiber.await(fiber))
