import { performance } from "node:perf_hooks"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Signal } from "../../../plan/plan.js"
import type { Failure } from "../../failure.js"
import type { Program } from "../../job.js"
import { waitAtMost } from "../../waiting.js"
import type { Connection } from "../connection/connection.js"

/** A host that has gone silent must not hold a stop up. Its control shell ends the tree once the connection is seen to be dead. */
const ANSWER_MILLIS = 5000

/** By then the shell that led the session is surely gone, and its id may be another's. */
const REUSE_MILLIS = 5000

/** The processes of one channel, as the control shell finds them. */
export class RemoteTree {
  /** Remembered, since one whose parent dies can no longer be found. */
  #rows = ""
  #endedAt = Number.POSITIVE_INFINITY
  #stopping = "TERM 5"

  constructor(
    private readonly connection: Connection,
    readonly leader: number
  ) {}

  /** Lists it among those that the control shell stops when the connection ends. */
  watch(program?: Pick<Program, "killSignal" | "forceKillAfter">): Effect.Effect<void> {
    if (program) {
      const seconds = Math.min(Math.ceil(Duration.toSeconds(program.forceKillAfter)), 2 ** 31 - 1)
      this.#stopping = `${program.killSignal.slice(3)} ${seconds}`
    }
    return this.connection.tell(`child_${this.leader}='${Number(Number.isFinite(this.#endedAt))} ${this.#stopping}'`)
  }

  get unwatch(): Effect.Effect<void> {
    return this.connection.tell(`unset child_${this.leader}`)
  }

  leaderEnded(): void {
    this.#endedAt = performance.now()
  }

  /** Signals all of it, and gives whether there was any. */
  send(...signals: ReadonlyArray<Signal>): Effect.Effect<boolean, Failure> {
    return Effect.suspend(() => {
      const mayBeReused = Number(performance.now() - this.#endedAt > REUSE_MILLIS)
      const sends = signals.map((signal) => `send ${signal.slice(3)} ${this.leader} "$rows"; `).join("")
      const asked = this.connection.ask(
        `rows=$(tree ${this.leader} ${mayBeReused} '${this.#rows}'); ${sends}reply "$rows"`
      )
      return Effect.map(waitAtMost(asked, ANSWER_MILLIS), (rows) => {
        if (Option.isSome(rows)) this.#rows = rows.value.replace(/[^\d: ]/g, "")
        return Option.isNone(rows) || this.#rows !== ""
      })
    })
  }

  get isAlive(): Effect.Effect<boolean> {
    return Effect.orElseSucceed(this.send(), () => false)
  }
}
