export type { TerminalRequest } from "./internal/plan/plan.js"
export type { PipeKind } from "./internal/plan/wiring/step.js"
export { type Descriptor, makeDescriptor } from "./internal/spawner/descriptor.js"
export { layerDryRun } from "./internal/spawner/dryRun.js"
export { Failure } from "./internal/spawner/failure.js"
export type {
  Child,
  Endpoint,
  ExitStatus,
  FileRequest,
  FileUse,
  Job,
  JobPipe,
  Lookup,
  Program,
  RunningJob
} from "./internal/spawner/job.js"
export { type Extras, make } from "./internal/spawner/make.js"
export type { PipeEnds } from "./internal/spawner/memoryPipe.js"
export type { ProcessOutput, ProcessRequest, StartedProcess, StartProcess } from "./internal/spawner/pumped/process.js"
export { fromProcess } from "./internal/spawner/pumped/spawner.js"
export { type Service, Spawner } from "./internal/spawner/spawner.js"
export { layerTrace, wrap } from "./internal/spawner/wrap.js"
