import * as NodeSpawner from "effect-cmd/NodeSpawner"
import { conformance } from "./suite.js"

conformance({
  name: "portable",
  layer: NodeSpawner.layerPortable,
  exported: { from: "effect-cmd/NodeSpawner", as: "layerPortable" },
  lacks: ["devStdio", "pty"]
})
