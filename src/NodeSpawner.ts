export { engine, layer, layerNative, layerPortable } from "./internal/spawner/node.js"
