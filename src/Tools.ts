export { fn } from "./internal/tools/fn.js"
export { node } from "./internal/tools/node.js"
export { bash, git } from "./internal/tools/presets.js"
export { type SudoOptions, sudo } from "./internal/tools/sudo.js"
