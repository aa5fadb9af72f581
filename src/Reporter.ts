export type { StreamName } from "./internal/command/options.js"
export { type FormatOptions, formatStatus, formatSummary, formatTitle } from "./internal/command/reporters/format.js"
export { plain } from "./internal/command/reporters/plain.js"
export { type Handlers, make, type Reporter, type RunningCommand } from "./internal/command/reporters/reporter.js"
