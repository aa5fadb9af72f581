import * as Effect from "effect/Effect"
import { Failure } from "./failure.js"
import { memoryPipe } from "./memoryPipe.js"
import type { Service } from "./spawner.js"

/** The members of a spawner that have a default. */
export type Extras = Partial<Omit<Service, "start">>

const unsupported = (what: string) => () => Effect.fail(new Failure("Unsupported", `this spawner cannot ${what}`))

/**
 * Makes a spawner from its `start` function. By default, `open` and `which` fail with `Unsupported`, and `pipe` makes a
 * pipe in memory.
 */
export const make = (parts: Pick<Service, "start"> & Extras): Service => ({
  open: unsupported("open files"),
  which: unsupported("look programs up"),
  pipe: Effect.sync(memoryPipe),
  directory: () => ".",
  ...parts
})
