export { layer, layerPortable } from "./internal/spawner/node.js"
