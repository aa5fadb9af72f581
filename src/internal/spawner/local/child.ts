import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Signal, TerminalSize } from "../../plan/plan.js"
import { Failure } from "../failure.js"
import type { Child, ExitStatus, ProcessIds, Program } from "../job.js"
import { Action } from "../operation.js"
import { Changes } from "../waiting.js"
import type { Launched, Terminal } from "./engine.js"
import { unwatch, watch } from "./guard/guard.js"
import { channelOn } from "./io/channel.js"
import { stopTree, type Target } from "./stop.js"
import { sendSignal } from "./system.js"
import type { Entry } from "./table/entry.js"
import { entryOf } from "./table/table.js"
import { Tree } from "./tree.js"

/** A local process. The guard watches it until it is gone or disowned. */
export class LocalChild implements Child {
  readonly pid: number
  readonly channel: Child["channel"]
  readonly #tree: Tree
  readonly #changes = new Changes()
  readonly #launched: Launched
  readonly #program: Program
  readonly #terminal: Terminal | undefined
  /** Set only for a process in the script's own process group. */
  readonly #heard: Target["heard"] | undefined
  #survivors: ReadonlyArray<number> = []
  #wasStopped = false
  #status: ExitStatus | undefined
  #isOwned = true

  constructor(
    launched: Launched,
    program: Program,
    heard: Target["heard"] | undefined,
    terminal: Terminal | undefined
  ) {
    const leadsGroup = heard === undefined
    this.#terminal = terminal
    this.pid = launched.pid
    const socket = program.channel === undefined ? undefined : launched.sockets?.get(program.channel)
    this.channel = socket && channelOn(socket)
    this.#launched = launched
    this.#program = program
    this.#tree = new Tree(this.pid, leadsGroup, terminal !== undefined)
    watch(this.pid, leadsGroup, program)
    this.#heard = heard
    launched.onExit((status) => {
      this.#status = status
      this.#tree.rootExited(launched.hasGroup)
      const letGoIfGone = (): void => void (this.#tree.isKnownToBeGone && this.#letGo())
      // The system may reuse the id of an empty session, so check now whether the session is empty.
      if (terminal) Effect.runFork(this.#tree.refresh).addObserver(letGoIfGone)
      else letGoIfGone()
      this.#changes.notify()
    })
  }

  #letGo(): void {
    if (!this.#isOwned) return
    this.#isOwned = false
    unwatch(this.pid)
    this.#launched.unref()
  }

  get exit(): Effect.Effect<ExitStatus> {
    return this.#changes.until(() => this.#status && this.#report(this.#status))
  }

  /**
   * A Ctrl-C that ended the child has also reached the script. The script must handle it before the exit is reported,
   * or it would see a failed command.
   */
  #report(status: ExitStatus): Effect.Effect<ExitStatus> {
    const mayBeCtrlC = status.signal === "SIGINT" && !this.#wasStopped
    return mayBeCtrlC && this.#heard ? Effect.as(this.#heard, status) : Effect.succeed(status)
  }

  get disown(): Effect.Effect<void> {
    return this.#isOwned ? new Action(() => this.#letGo()) : Effect.void
  }

  get isGone(): Effect.Effect<boolean> {
    return Effect.map(this.#tree.refresh, () => this.#tree.isKnownToBeGone)
  }

  get ids(): Effect.Effect<ProcessIds, Failure> {
    const { pid } = this
    const ended = Effect.fail(new Failure("InvalidArgument", `process ${pid} has ended, so it has no ids`))
    const idsFrom = (entry: Entry | undefined): Effect.Effect<ProcessIds, Failure> => {
      if (this.#status) return ended
      if (entry) return Effect.succeed({ pgid: entry.pgid, sid: entry.sid, tty: entry.tty })
      // A session leader cannot leave its session or its group.
      if (!this.#heard) return Effect.succeed({ pgid: pid, sid: pid, tty: this.#terminal?.path ?? null })
      return Effect.fail(new Failure("Unsupported", "this system does not list its processes"))
    }
    return Effect.suspend(() => (this.#status ? ended : Effect.flatMap(entryOf(pid), idsFrom)))
  }

  signal(signal: Signal, reach: "process" | "tree"): Effect.Effect<void> {
    if (reach === "tree") return Effect.map(this.#tree.refresh, () => this.#tree.send(signal))
    return Effect.sync(() => {
      if (!this.#status) sendSignal(this.pid, signal)
    })
  }

  resize(size: TerminalSize): Effect.Effect<void> {
    return Effect.sync(() => this.#terminal?.resize(size))
  }

  stop(signal: Signal): Effect.Effect<void> {
    return Effect.suspend(() => {
      if (!this.#isOwned) return Effect.void
      this.#wasStopped = true
      const target: Target = {
        tree: this.#tree,
        exit: () => (this.#status ? undefined : this.exit),
        graceMillis: Duration.toMillis(this.#program.forceKillAfter),
        hasTerminal: this.#terminal !== undefined,
        heard: this.#heard ?? Effect.succeed(undefined)
      }
      const stopped = Effect.map(stopTree(target, signal), (survivors) => {
        this.#survivors = survivors
        this.#letGo()
      })
      return Effect.uninterruptible(stopped)
    })
  }

  survivors(): ReadonlyArray<number> {
    return this.#survivors
  }

  /** Whether it was stopped or died of a signal, and so may not have cleaned up. */
  get wasCutShort(): boolean {
    return this.#wasStopped || this.#status?.signal !== null
  }

  get isOwned(): boolean {
    return this.#isOwned
  }
}
