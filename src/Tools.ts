export { fn } from "./internal/exec/tools/fn.js"
export { node } from "./internal/exec/tools/node.js"
export { bash, git } from "./internal/exec/tools/presets.js"
export { type SudoOptions, sudo } from "./internal/exec/tools/sudo.js"
