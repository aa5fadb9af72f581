export { layerCommandExecutor } from "./internal/exec/commandExecutor.js"
export { layer } from "./internal/spawner/platform/spawner.js"
