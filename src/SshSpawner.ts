export { type ForEachOptions, forEach } from "./internal/main/hosts.js"
export { download, type TransferError, upload } from "./internal/main/transfer/transfer.js"
export { layer } from "./internal/spawner/ssh/layer.js"
export type { Options } from "./internal/spawner/ssh/options.js"
