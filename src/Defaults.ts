export { type ConfigOptions, layerConfig } from "./internal/config/layer.js"
export { apply, layer } from "./internal/exec/modifiers/defaults.js"
