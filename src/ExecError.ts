export {
  CommandNotFound,
  CommandTimeout,
  type Common,
  type Derived,
  type ExecError,
  isExecError,
  KilledBySignal,
  NonZeroExit,
  OutputLimitExceeded,
  type Ran,
  SpawnError
} from "./internal/run/errors/errors.js"
export type { Reason } from "./internal/spawner/failure.js"
