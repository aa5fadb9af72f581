import { performance } from "node:perf_hooks"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Signal } from "../../../plan/plan.js"
import { signalNumber } from "../../../plan/signals.js"
import type { Failure } from "../../failure.js"
import { howToStop, type Stopping } from "../../stopping.js"
import { waitAtMost } from "../../waiting.js"
import type { Connection } from "../connection/connection.js"

/** A silent host must not delay a stop. Its control shell ends the tree once the connection is found to be dead. */
const ANSWER_MILLIS = 5000

/** After this long, the session's leader is surely gone, and its id may have been reused. */
const REUSE_MILLIS = 5000

/** Without its name, a line of `/proc/…/stat` has the session at 5, and the ignored and the caught signals at 32 and 33. */
const stats = (files: string): string => `cat ${files} | LC_ALL=C sed -n 's/ (.*) / /p'`

/** The processes of one channel, as the control shell finds them. */
export class RemoteTree {
  /** Remembered, since a process whose parent has died can no longer be found. */
  #rows = ""
  #endedAt = Number.POSITIVE_INFINITY
  #stopping = "TERM 5"

  constructor(
    private readonly connection: Connection,
    readonly leader: number,
    /**
     * Set on a terminal, where jobs have their own groups. The tree is then the whole session, except the group of a
     * login that leads it.
     */
    private readonly sid: number | undefined,
    /** Whether the leader still copies the output of a program that has ended. */
    private readonly isRelaying: () => boolean
  ) {}

  /** Lists it among those that the control shell stops when the connection ends. */
  watch(program?: Stopping): Effect.Effect<void> {
    if (program) this.#stopping = howToStop(program)
    return this.connection.tell(
      `child_${this.leader}='${Number(Number.isFinite(this.#endedAt) && !this.isRelaying())} ${this.#stopping}'`
    )
  }

  get unwatch(): Effect.Effect<void> {
    return this.connection.tell(`unset child_${this.leader} hung_${this.leader}`)
  }

  leaderEnded(): void {
    this.#endedAt = performance.now()
  }

  /** Signals the whole tree, and returns whether it had any process. */
  send(...signals: ReadonlyArray<Signal>): Effect.Effect<boolean, Failure> {
    return this.#act(signals.map((signal) => `send ${signal.slice(3)} ${this.leader} "$rows"; `).join(""))
  }

  /**
   * Sends SIGHUP to the processes that expect it, such as shells, and `signal` to the others. Returns an Effect that
   * sends `signal` to the first kind too.
   */
  hangUp(signal: Signal): Effect.Effect<Effect.Effect<unknown, Failure>, Failure> {
    const [name, number, hung] = [signal.slice(3), signalNumber(signal), `hung_${this.leader}`]
    const expectsIt = `int($32 / 2 ^ ${number - 1}) % 2${signal === "SIGTERM" ? " || $33 % 2" : ""}`
    const list = `${stats("$(for row in $rows; do echo /proc/${row%:*}/stat; done) </dev/null")} | awk '${expectsIt} { printf " %s ", $1 }'`
    // Parents go first, or a shell would print a message about the death of its child.
    const each = (ifHung: string, otherwise: string): string =>
      `for row in $(printf '%s\\n' $rows | sort -n); do row=\${row%:*}; case $${hung} in *" $row "*) ${ifHung} ;; *) ${otherwise} ;; esac; done; `
    const kill = `kill -s ${name} $row`
    return Effect.as(
      this.#act(`${hung}=$(${list}); ${each("kill -s HUP $row", kill)}send CONT ${this.leader} "$rows"; `),
      this.#act(each(kill, ":"))
    )
  }

  /** Runs `steps` with the tree in `$rows`. */
  #act(steps: string): Effect.Effect<boolean, Failure> {
    return Effect.suspend(() => {
      const mayBeReused = Number(performance.now() - this.#endedAt > REUSE_MILLIS && !this.isRelaying())
      const members = `${stats("/proc/[0-9]*/stat")} | awk '$5 == ${this.sid} && $4 != $5 { printf " %s:", $1 }'`
      const session = this.sid ? `"$([ ${mayBeReused} = 1 ] && [ -e /proc/${this.sid} ] || ${members})"` : ""
      const asked = this.connection.ask(
        `rows=$(tree ${this.leader} ${mayBeReused} '${this.#rows}'${session}); ${steps}reply "$rows"`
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
