export type { Encoded, EncodedReason } from "./internal/command/encoded.js"
export type { CmdResult, Codes, Color, Fields, Results, Status } from "./internal/command/result.js"
export { isCmdResult, make, ok, skip, warning } from "./internal/command/result.js"
export { schema } from "./internal/command/schema.js"
