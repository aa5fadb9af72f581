export {
  layerChildProcessSpawner,
  layerChildProcessSpawner as layerCommandExecutor
} from "./internal/platform/layer.js"
export { layer } from "./internal/spawner/platform/spawner.js"
