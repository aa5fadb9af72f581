export type { Data, Process } from "./internal/run/runners/process.js"
export type { ProcessIds } from "./internal/spawner/job.js"
