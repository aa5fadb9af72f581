export { type ConfigOptions, layerConfig } from "./internal/exec/config/layer.js"
export { apply, layer } from "./internal/exec/defaults.js"
