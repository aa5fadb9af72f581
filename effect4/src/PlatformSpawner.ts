export { layer } from "./internal/spawner/platform/spawner.js"
