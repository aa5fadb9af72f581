export { dryRun } from "./internal/main/dryRun.js"
export { layer, type Services } from "./internal/main/layer.js"
export { type MainOptions, runMain } from "./internal/main/runMain.js"
export { runPromise } from "./internal/main/runPromise.js"
