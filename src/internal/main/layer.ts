import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { type Command, layer as commandLayer, type LayerOptions } from "../command/service.js"
import { fresh } from "../shell/layer.js"
import { nodeFileSystem, nodePath } from "../shell/nodeServices.js"
import type { Shell } from "../shell/service.js"
import { layer as spawnerLayer } from "../spawner/node.js"
import { FileSystem, Path } from "../spawner/platform/tags.js"
import type { Spawner } from "../spawner/spawner.js"

/** What `NodeExec.layer` provides. */
export type Services = Spawner | Command | Shell | FileSystem | Path

const shellAndFiles = Effect.zipWith(fresh, nodeFileSystem, (shell, fs) =>
  shell.pipe(Context.add(FileSystem, fs), Context.add(Path, nodePath))
)

export const layerWith = (options?: LayerOptions): Layer.Layer<Services> =>
  Layer.mergeAll(spawnerLayer, commandLayer(options), Layer.scopedContext(shellAndFiles))

/** All that a script needs: `Spawner`, `Command`, `Shell`, `FileSystem` and `Path`. */
export const layer: Layer.Layer<Services> = Layer.suspend(() => layerWith())
