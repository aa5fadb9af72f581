import type { FileSystem } from "@effect/platform/FileSystem"
import type { Path } from "@effect/platform/Path"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import * as Layer from "effect/Layer"
import { type Command, layer as commandLayer, type LayerOptions } from "../command/service.js"
import { fresh } from "../shell/layer.js"
import type { Shell } from "../shell/service.js"
import { layer as spawnerLayer } from "../spawner/node.js"
import type { Spawner } from "../spawner/spawner.js"

/** What `NodeExec.layer` provides. */
export type Services = Spawner | Command | Shell | FileSystem | Path

export const layerWith = (options?: LayerOptions): Layer.Layer<Services> =>
  Layer.mergeAll(spawnerLayer, commandLayer(options), Layer.scopedContext(fresh), NodeFileSystem.layer, NodePath.layer)

/** All that a script needs: `Spawner`, `Command`, `Shell`, `FileSystem` and `Path`. */
export const layer: Layer.Layer<Services> = Layer.suspend(() => layerWith())
