import type * as Scope from "effect/Scope"
import type { Process } from "../run/process.js"

export interface JobTable {
  /** It closes with the shell. */
  readonly scope: Scope.Scope
  /** Those that have not been waited for, and whether each was told to end. */
  readonly started: Map<Process<unknown>, { wasSignalled: boolean }>
}
