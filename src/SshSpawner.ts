export { type ForEachOptions, forEach } from "./internal/main/hosts.js"
export { layer } from "./internal/spawner/ssh/layer.js"
export type { Options } from "./internal/spawner/ssh/options.js"
