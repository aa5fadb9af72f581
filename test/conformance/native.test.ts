import * as NodeSpawner from "effect-cmd/NodeSpawner"
import { conformance } from "./suite.js"

conformance({
  name: "native",
  layer: NodeSpawner.layerNative,
  exported: { from: "./node-layers.mjs", as: "layerNative" },
  lacks: []
})
