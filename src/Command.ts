export type { Body, ErrorOf, ValueOf } from "./internal/command/body.js"
export { abort, allowFailure, exitWith, note, progress, raise, withOptions } from "./internal/command/control.js"
export type { Destination, Options, Retry, RunOptions, StreamOptions } from "./internal/command/options.js"
export { type PrintOptions, printResult, printStatus, printSummary, printTitle } from "./internal/command/print.js"
export { interactive } from "./internal/command/prompts/interactive.js"
export {
  type Answer,
  type Answers,
  type AskOptions,
  ask,
  confirm,
  PromptError,
  withAnswers
} from "./internal/command/prompts/prompts.js"
export { CommandFailed } from "./internal/command/result/failed.js"
export { type BodyError, run, type Step, step, type Wrapped, wrap } from "./internal/command/run.js"
export { Command, type LayerOptions, layer } from "./internal/command/service.js"
export type { Ready } from "./internal/command/services/readiness.js"
export { type Service, type ServiceOptions, service } from "./internal/command/services/service.js"
export { suite } from "./internal/command/suite.js"
