export { apply, layer } from "./internal/exec/defaults.js"
