import type { Socket } from "node:net"
import type * as Effect from "effect/Effect"
import type { TerminalRequest, TerminalSize } from "../../plan/plan.js"
import type { Mode } from "../../plan/redirect.js"
import type { Descriptor } from "../descriptor.js"
import type { Failure } from "../failure.js"
import type { ExitStatus, Program } from "../job.js"
import type { StartGuard } from "./guard/process.js"
import type { Prepared } from "./prepare.js"

/** A file descriptor of the script, the null device, or a socket pair that the engine makes as it starts the child. */
export type Stdio = number | "null" | "socket"

export interface Launch extends Prepared {
  readonly stdio: ReadonlyMap<number, Stdio>
  readonly leadsGroup: boolean
  /** The path of its controlling terminal, if it gets a new one. */
  readonly terminal: string | undefined
}

export interface Launched {
  readonly pid: number
  /** The script's end of each "socket", by the child's file descriptor. */
  readonly sockets?: ReadonlyMap<number, Socket>
  readonly onExit: (listener: (status: ExitStatus) => void) => void
  /** Whether its group has a member left. Node can only answer that by throwing, which is slow. */
  readonly hasGroup?: () => boolean
  /** Stops the process from keeping the script alive. */
  readonly unref: () => void
}

/** One end of a pipe. It must be either closed or taken. */
export interface PipeEnd {
  /** The file descriptor to give to children. */
  readonly fd: number
  readonly close: () => void
  /** Hands the end to the script. The end of a shared pipe may still be given to children. */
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
  /** Tells the terminal which process it controls. */
  readonly attach: (launched: Launched) => void
}

/** What differs between the native and the portable engine. The functions are synchronous where possible. */
export interface Engine {
  /** Starts a process and passes it to `adopt`. If that fails, returns an Effect that fails with the reason. */
  readonly launch: (launch: Launch, adopt: (launched: Launched) => void) => Effect.Effect<never, Failure> | undefined
  /** Makes all of `count` pipes, or none. Both children and the script may use the ends of a shared pipe. */
  readonly pipes: (count: number, isShared: boolean) => Effect.Effect<ReadonlyArray<RealPipe>, Failure>
  /** A faster check than Node's that a path exists, for the many directories of `PATH` that lack a program. */
  readonly exists?: (path: string) => boolean
  /** Lets a pipe hold more, so that its two ends wait for each other less often. */
  readonly enlargePipe?: (fd: number) => void
  /** Whether "socket" is offered, and cheaper than a real pipe. */
  readonly prefersSockets: boolean
  readonly startGuard: StartGuard
  /** Makes a group the foreground group of the script's terminal. Returns whether that worked. */
  readonly claimTerminal?: (group: number) => boolean
  /** Opens a pseudo-terminal, or throws. */
  readonly openTerminal?: (request: TerminalRequest, user: Program["user"]) => Terminal
}
