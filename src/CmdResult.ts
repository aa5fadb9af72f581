export type { Encoded, EncodedReason } from "./internal/command/result/encoded.js"
export type {
  CmdResult,
  Codes,
  Color,
  Fields,
  Made,
  Results,
  Status,
  StepValue
} from "./internal/command/result/result.js"
export { isCmdResult, make, ok, skip, warning } from "./internal/command/result/result.js"
export { schema } from "./internal/command/result/schema.js"
