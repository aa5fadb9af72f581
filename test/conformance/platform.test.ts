import { layer } from "../fixtures/platform-layer.mjs"
import { conformance } from "./suite.js"

conformance({
  name: "platform",
  layer,
  exported: { from: "./platform-layer.mjs", as: "layer" },
  lacks: [
    "daemons",
    "detach",
    "devStdio",
    "extraDescriptors",
    "guard",
    "ids",
    "pty",
    "realPipes",
    "sharedInput",
    "terminal",
    "tree",
    "user"
  ],
  effort: 0.3
})
