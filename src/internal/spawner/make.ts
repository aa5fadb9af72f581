import * as Effect from "effect/Effect"
import { Failure } from "./failure.js"
import { memoryPipe } from "./memoryPipe.js"
import type { Service } from "./spawner.js"

/** The parts of a back end that have a default. */
export type Extras = Partial<Omit<Service, "start">>

const unsupported = (what: string) => () => Effect.fail(new Failure("Unsupported", `this spawner cannot ${what}`))

/** A back end. Without `open` or `which`, those are `Unsupported`; without `pipe`, shared pipes are in memory. */
export const make = (parts: Pick<Service, "start"> & Extras): Service => ({
  open: unsupported("open files"),
  which: unsupported("look programs up"),
  pipe: Effect.sync(memoryPipe),
  directory: () => ".",
  ...parts
})
