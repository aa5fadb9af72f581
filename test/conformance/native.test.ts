import * as NodeSpawner from "effect-cmd/NodeSpawner"
import { conformance } from "./suite.js"

conformance({
  name: "native",
  layer: NodeSpawner.layerNative,
  exported: { from: "effect-cmd/NodeSpawner", as: "layerNative" },
  lacks: []
})
