import { performance } from "node:perf_hooks"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Signal, TerminalSize } from "../../plan/plan.js"
import { Failure } from "../failure.js"
import type { Child, ExitStatus, ProcessIds, Program } from "../job.js"
import { Action } from "../operation.js"
import { Changes, realSleep, waitAtMost } from "../waiting.js"
import type { Launched, Terminal } from "./engine.js"
import { unwatch, watch } from "./guard/guard.js"
import { readEntry } from "./processTable.js"
import { sendSignal } from "./system.js"
import { Tree } from "./tree.js"

const GIVE_UP_AFTER_MILLIS = 1000
const LONGEST_POLL_MILLIS = 100

/** A process of this machine, under the guard until it is gone or disowned. */
export class LocalChild implements Child {
  readonly pid: number
  readonly #tree: Tree
  readonly #changes = new Changes()
  readonly #launched: Launched
  readonly #program: Program
  readonly #terminal: Terminal | undefined
  #status: ExitStatus | undefined
  #isOwned = true

  constructor(launched: Launched, program: Program, leadsGroup: boolean, terminal: Terminal | undefined) {
    this.#terminal = terminal
    this.pid = launched.pid
    this.#launched = launched
    this.#program = program
    this.#tree = new Tree(this.pid, leadsGroup)
    watch(this.pid, leadsGroup, program)
    launched.onExit((status) => {
      this.#status = status
      this.#tree.rootExited(launched.hasGroup)
      if (this.#tree.isKnownToBeGone) this.#letGo()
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
    return this.#changes.until(() => this.#status && Effect.succeed(this.#status))
  }

  get disown(): Effect.Effect<void> {
    return this.#isOwned ? new Action(() => this.#letGo()) : Effect.void
  }

  get isGone(): Effect.Effect<boolean> {
    return Effect.map(this.#tree.refresh, () => this.#tree.isKnownToBeGone)
  }

  get ids(): Effect.Effect<ProcessIds, Failure> {
    return Effect.suspend(() => {
      const entry = this.#status ? undefined : readEntry(this.pid)
      return entry
        ? Effect.succeed({ pgid: entry.pgid, sid: entry.sid, tty: entry.tty })
        : Effect.fail(new Failure("InvalidArgument", `process ${this.pid} has ended, so it has no ids`))
    })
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

  /** Only a child's own exit is announced, so its descendants are polled. */
  #waitUntilGone(millis: number): Effect.Effect<boolean> {
    return Effect.gen(this, function* () {
      const deadline = performance.now() + millis
      for (let pause = 2; ; pause = Math.min(pause * 2, LONGEST_POLL_MILLIS)) {
        const left = deadline - performance.now()
        if (this.#tree.isKnownToBeGone || left <= 0) return this.#tree.isKnownToBeGone
        yield* this.#status
          ? realSleep(Math.min(pause, left))
          : waitAtMost(this.exit, Math.min(LONGEST_POLL_MILLIS, left))
        yield* this.#tree.refresh
      }
    })
  }

  stop(signal: Signal): Effect.Effect<void> {
    const sequence = Effect.gen(this, function* () {
      yield* this.#tree.end(signal)
      if (signal === "SIGKILL" || !(yield* this.#waitUntilGone(Duration.toMillis(this.#program.forceKillAfter)))) {
        if (signal !== "SIGKILL") yield* this.#tree.end("SIGKILL")
        yield* this.#waitUntilGone(GIVE_UP_AFTER_MILLIS)
      }
      this.#letGo()
    })
    return Effect.suspend(() => (this.#isOwned ? Effect.uninterruptible(sequence) : Effect.void))
  }

  get isOwned(): boolean {
    return this.#isOwned
  }
}
