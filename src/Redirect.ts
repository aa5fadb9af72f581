export {
  capture,
  devNull,
  fd,
  file,
  handle,
  inherit,
  pipe,
  type Readable,
  type Redirect,
  type Source,
  sink,
  type Target,
  tee,
  type Writable
} from "./internal/exec/modifiers/redirect.js"
export type { FileOptions, Mode } from "./internal/plan/redirect.js"
