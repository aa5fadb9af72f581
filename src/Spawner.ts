export { type Service, Spawner } from "./internal/spawner/spawner.js"
