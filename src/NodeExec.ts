export { layer, type Services } from "./internal/main/layer.js"
export { runMain } from "./internal/main/runMain.js"
