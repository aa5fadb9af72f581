export {
  CommandNotFound,
  CommandTimeout,
  type ExecError,
  isExecError,
  KilledBySignal,
  NonZeroExit,
  OutputLimitExceeded,
  SpawnError
} from "./internal/run/errors.js"
export type { Reason } from "./internal/spawner/failure.js"
