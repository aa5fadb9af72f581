export type { CmdResult, Codes, Color, Fields, Results, Status } from "./internal/command/result.js"
export { isCmdResult, make, ok, skip, warning } from "./internal/command/result.js"
