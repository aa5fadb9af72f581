export type {
  Arg,
  ArgContext,
  ArgError,
  ArgLike,
  Args,
  ArgsLike,
  FlagStyle,
  Flags,
  FlagValue,
  PipePath,
  Template,
  Word,
  Words
} from "./internal/exec/build.js"
export {
  $,
  args,
  flagStyle,
  flags,
  make,
  parse,
  prefix,
  readFrom,
  shell,
  words,
  writeTo
} from "./internal/exec/build.js"
export { type Combinator, type ContextOf, concat, type ErrorOf, pipeline, pipeTo } from "./internal/exec/combine.js"
export { type Exec, isExec } from "./internal/exec/exec.js"
export { argv, show, stages } from "./internal/exec/inspect.js"
export { type IpcOptions, type IpcProcess, ipc } from "./internal/exec/ipc.js"
export {
  input,
  output,
  type SetsInput,
  type SetsOutput,
  stderr,
  stdin,
  stdout
} from "./internal/exec/modifiers/descriptors.js"
export type { Modifier, Option } from "./internal/exec/modifiers/modifier.js"
export {
  checked,
  cleanEnv,
  color,
  cwd,
  type EncodingOptions,
  echo,
  encoding,
  env,
  forceKillAfter,
  idleTimeout,
  killSignal,
  type MaxOutputOptions,
  maxOutput,
  newSession,
  okCodes,
  pipefail,
  preferLocal,
  propagateTrace,
  readOnly,
  searchPath,
  timeout,
  umask,
  unchecked,
  user
} from "./internal/exec/modifiers/options.js"
export { type PtyOptions, pty } from "./internal/exec/modifiers/pty.js"
export type { PathLike, Variables } from "./internal/exec/modifiers/values.js"
export {
  bytes,
  detach,
  exitCode,
  foreground,
  json,
  lines,
  secret,
  start,
  succeeds,
  text,
  type WhichOptions,
  which
} from "./internal/exec/runners.js"
export { type LineTransform, stage, type Transform, through, throughLines } from "./internal/exec/stage.js"
export {
  type Line,
  type LineOptions,
  type Streamer,
  type StreamOptions,
  stream,
  streamAll,
  streamLines,
  streamText
} from "./internal/exec/streams.js"
export { type XargsItem, type XargsItems, type XargsOptions, xargs } from "./internal/exec/xargs.js"
export type { Signal, TerminalSize } from "./internal/plan/plan.js"
export type { FlagsLike } from "./internal/plan/words/args.js"
export type { Output, Stage } from "./internal/run/output/output.js"
export type { Runs } from "./internal/run/runners/collect.js"
export type { Streams } from "./internal/run/runners/stream.js"
