export { ReportError } from "./internal/command/events/reportError.js"
export { type Handlers, make, type Reporter, type RunningCommand } from "./internal/command/events/reporter.js"
export {
  type FormatOptions,
  formatResult,
  formatStatus,
  formatSummary,
  formatTitle,
  type SummaryContent,
  type SummaryOptions
} from "./internal/command/format/format.js"
export type { StreamName } from "./internal/command/options.js"
export { github } from "./internal/command/reporters/github.js"
export { json } from "./internal/command/reporters/json.js"
export { junit } from "./internal/command/reporters/junit.js"
export { type LiveOptions, live, makeLive } from "./internal/command/reporters/live.js"
export { plain } from "./internal/command/reporters/plain.js"
