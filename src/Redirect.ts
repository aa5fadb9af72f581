export {
  capture,
  devNull,
  fd,
  file,
  handle,
  inherit,
  pipe,
  type Redirect,
  type Source,
  sink,
  type Target,
  tee
} from "./internal/exec/redirect.js"
export type { FileOptions } from "./internal/plan/redirect.js"
