import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { type Descriptor, nullDescriptor } from "./descriptor.js"
import { which } from "./local/prepare.js"
import { ownDirectory } from "./local/system.js"
import { make } from "./make.js"
import { pretendChild } from "./pretend.js"
import { withSecrets } from "./secrets.js"
import { type Service, Spawner } from "./spawner.js"
import { printing } from "./wrap.js"

const deadEnd: Descriptor = { ...nullDescriptor, write: () => Effect.succeed(false) }

const start: Service["start"] = ({ programs, pipes }) =>
  Effect.sync(() => ({
    children: programs.map(() => pretendChild(Effect.succeed({ code: 0, signal: null }))),
    ends: new Map(pipes.map((pipe) => [pipe, deadEnd]))
  }))

/**
 * Prints each command to stderr and runs nothing: each succeeds with no output, and no file is opened. Programs are
 * looked up by the spawner below it, if there is one, or else on this machine.
 */
export const layerDryRun: Layer.Layer<Spawner> = Layer.effect(
  Spawner,
  Effect.map(Effect.serviceOption(Spawner), (below) =>
    make({
      which: Option.getOrUndefined(below)?.which ?? which,
      directory: Option.getOrUndefined(below)?.directory ?? ownDirectory,
      open: () => Effect.succeed(nullDescriptor),
      isDryRun: true,
      start: printing(start)
    })
  )
).pipe(withSecrets)
