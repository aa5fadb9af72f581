import type { Socket } from "node:net"
import type * as Effect from "effect/Effect"
import type { TerminalRequest, TerminalSize } from "../../plan/plan.js"
import type { Mode } from "../../plan/redirect.js"
import type { Descriptor } from "../descriptor.js"
import type { Failure } from "../failure.js"
import type { ExitStatus, Program } from "../job.js"
import type { StartGuard } from "./guard/process.js"
import type { Prepared } from "./prepare.js"

/** A descriptor of this process, the null device, or a socket pair that the engine makes as it starts the child. */
export type Stdio = number | "null" | "socket"

export interface Launch extends Prepared {
  readonly stdio: ReadonlyMap<number, Stdio>
  readonly leadsGroup: boolean
  /** The path of the terminal that is to control it. */
  readonly terminal: string | undefined
}

export interface Launched {
  readonly pid: number
  /** This program's end of each "socket", by the child's descriptor. */
  readonly sockets?: ReadonlyMap<number, Socket>
  readonly onExit: (listener: (status: ExitStatus) => void) => void
  /** Whether its group has a member left. Node can only answer that by throwing, which is slow. */
  readonly hasGroup?: () => boolean
  /** Stops keeping this program alive. */
  readonly unref: () => void
}

/** One end of a pipe. It must be either closed or taken. */
export interface PipeEnd {
  /** For children. */
  readonly fd: number
  readonly close: () => void
  /** Makes it this program's to use. The end of a shared pipe may still be given to children. */
  readonly take: () => Descriptor
}

export type RealPipe = Readonly<Record<Mode, PipeEnd>>

/** A pseudo-terminal. Closing `output` closes all of it. */
export interface Terminal {
  readonly path: string
  /** The child's side. */
  readonly fd: number
  readonly input: Descriptor
  readonly output: Descriptor
  readonly resize: (size: TerminalSize) => void
  /** Tells it of the process that it controls. */
  readonly attach: (launched: Launched) => void
}

/** What differs between the ways to start a process on this machine. Its functions act at once where they can. */
export interface Engine {
  /** Calls `adopt` with the process, or else gives the reason why there is none. */
  readonly launch: (launch: Launch, adopt: (launched: Launched) => void) => Effect.Effect<never, Failure> | undefined
  /** Makes all of `count` pipes, or none. An end of a shared one may be used by children and this program alike. */
  readonly pipes: (count: number, isShared: boolean) => Effect.Effect<ReadonlyArray<RealPipe>, Failure>
  /** A quicker look at a path than Node's, for the many directories of `PATH` that lack a program. */
  readonly exists?: (path: string) => boolean
  /** Lets a pipe hold more, so that its two ends wait for each other less often. */
  readonly enlargePipe?: (fd: number) => void
  /** Whether "socket" is offered, and cheaper than a real pipe. */
  readonly prefersSockets: boolean
  readonly startGuard: StartGuard
  /** Makes a group the foreground group of this program's terminal, and gives whether that worked. */
  readonly claimTerminal?: (group: number) => boolean
  /** It may throw. */
  readonly openTerminal?: (request: TerminalRequest, user: Program["user"]) => Terminal
}
