import type { Socket } from "node:net"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Mode } from "../../plan/redirect.js"
import type { Failure } from "../failure.js"
import type { ExitStatus } from "../job.js"
import type { Prepared } from "./prepare.js"

/** A descriptor of this process, the null device, or a socket pair that the engine makes as it starts the child. */
export type Stdio = number | "null" | "socket"

export interface Launch extends Prepared {
  readonly stdio: ReadonlyMap<number, Stdio>
  readonly leadsGroup: boolean
}

export interface Launched {
  readonly pid: number
  /** This program's end of each "socket", by the child's descriptor. */
  readonly sockets: ReadonlyMap<number, Socket>
  readonly onExit: (listener: (status: ExitStatus) => void) => void
  /** Stops keeping this program alive. */
  readonly unref: () => void
}

/** Opens one more blocking descriptor for an end of a pipe. It may throw. */
export type PipeOpener = (end: Mode) => number

/** What differs between the ways to start a process on this machine. */
export interface Engine {
  /** Calls `adopt` as soon as there is a process: a fiber may yield, and miss its exit or leave it unguarded. */
  readonly launch: (launch: Launch, adopt: (launched: Launched) => void) => Effect.Effect<void, Failure>
  /** Real pipes, whose ends can be opened for as long as the scope lasts. */
  readonly pipes: (count: number) => Effect.Effect<ReadonlyArray<PipeOpener>, Failure, Scope.Scope>
  /** Whether "socket" is offered, and cheaper than a real pipe. */
  readonly prefersSockets: boolean
}
