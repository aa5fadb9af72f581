export { layerCommandExecutor } from "./internal/platform/commandExecutor.js"
export { layer } from "./internal/spawner/platform/spawner.js"
