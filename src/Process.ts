export type { Data, Process } from "./internal/run/process.js"
export type { ProcessIds } from "./internal/spawner/job.js"
