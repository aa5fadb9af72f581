export type { WaitForOptions } from "./internal/run/output/waitFor.js"
export type { Data, Process } from "./internal/run/runners/process.js"
export type { ProcessIds } from "./internal/spawner/job.js"
