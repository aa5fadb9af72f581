import * as NodeSpawner from "effect-cmd/NodeSpawner"
import { conformance } from "./suite.js"

conformance({
  name: "portable",
  layer: NodeSpawner.layerPortable,
  exported: { from: "./node-layers.mjs", as: "layerPortable" },
  lacks: ["devStdio", "pty"]
})
