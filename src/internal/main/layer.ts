import type { FileSystem } from "@effect/platform/FileSystem"
import type { Path } from "@effect/platform/Path"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { Scope } from "effect/Scope"
import { Command, type LayerOptions, openService } from "../command/service.js"
import { fresh } from "../shell/layer.js"
import { nodeFileSystem } from "../shell/nodeFileSystem.js"
import type { Shell } from "../shell/service.js"
import { nodePath } from "../shell/shapes.js"
import { bestSpawner } from "../spawner/node.js"
import * as Tags from "../spawner/platform/tags.js"
import { currentSecrets, linkToSecrets, withSecrets } from "../spawner/secrets.js"
import { Spawner } from "../spawner/spawner.js"

/** What `NodeExec.layer` provides. */
export type Services = Spawner | Command | Shell | FileSystem | Path

/**
 * One Effect builds all the services, because each layer adds to a script's start-up time. Jobs are stopped before the
 * reporters close.
 */
export const services = (options?: LayerOptions): Effect.Effect<Context.Context<Services>, never, Scope> =>
  Effect.gen(function* () {
    const command = yield* openService(options)
    const fs = yield* nodeFileSystem
    const context = (yield* fresh).pipe(
      Context.add(Spawner, bestSpawner()),
      Context.add(Command, command),
      Context.add(Tags.FileSystem, fs),
      Context.add(Tags.Path, nodePath())
    )
    linkToSecrets(context, yield* currentSecrets)
    return context
  })

/** All that a script needs: `Spawner`, `Command`, `Shell`, `FileSystem` and `Path`. */
export const layer: Layer.Layer<Services> = withSecrets(Layer.scopedContext(services()))
