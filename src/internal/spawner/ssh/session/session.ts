import { performance } from "node:perf_hooks"
import * as Effect from "effect/Effect"
import type { Signal } from "../../../plan/plan.js"
import { Failure } from "../../failure.js"
import { realSleep, waitAtMost } from "../../waiting.js"
import type { Connection } from "../connection/connection.js"
import { splitWord, toLine } from "../wire.js"
import type { Channel } from "./channel.js"
import { RemoteTree } from "./tree.js"
import { type Ending, parseEnding, type Style } from "./wrapper.js"

const PATIENCE_MILLIS = 1000
const KILLED: Ending = { status: { code: null, signal: "SIGKILL" }, neverRan: false }

/**
 * A shell on the host with its own channel. Closing its scope kills what runs there, unless the session was adopted.
 */
export class Session {
  readonly pid: number
  /** The process ids of the wrapper shells above it. */
  readonly wrappers: ReadonlyArray<number>
  readonly tree: RemoteTree
  /** The path of its terminal. */
  readonly tty: string | null
  /** Whether `adopt` has taken over the duty to stop the program. */
  isAdopted = false
  /** The signals that its program has been sent. */
  readonly sent = new Set<string>()
  #hasScript = false
  #wasKilled = false

  constructor(
    readonly connection: Connection,
    readonly channel: Channel,
    hello: string,
    style: Style
  ) {
    const words = hello.split(" ").slice(1)
    const [leader = 0, middle = 0, pid = 0, reporter = 0] = words.map(Number)
    this.pid = pid
    this.tty = words[4] ?? null
    this.wrappers = [...new Set([leader, middle, reporter])]
    const { stdout, stderr } = channel
    const isRelaying = (): boolean =>
      style === "relayed" && [stdout, stderr].some((side) => !side.isOver && !side.hasEnded)
    this.tree = new RemoteTree(connection, leader, Number(words[5]) || undefined, isRelaying)
  }

  signalTree(...signals: ReadonlyArray<Signal>): Effect.Effect<void, Failure> {
    return Effect.map(this.tree.send(...signals), () => {
      this.#wasKilled ||= signals.includes("SIGKILL")
      this.channel.changes.notify()
    })
  }

  send(script: string): Effect.Effect<void> {
    this.#hasScript = true
    return Effect.ignore(this.channel.client.stdin.write(toLine(script)))
  }

  /** Runs a shell script of the library's own. The control shell guards it, and its stderr is dropped. */
  startHelper(script: string): Effect.Effect<unknown> {
    return Effect.all([this.tree.watch(), this.channel.stderr.data.close, this.send(script)])
  }

  get #exit(): string | undefined {
    const last = this.channel.stderr.messages.at(-1)
    return last?.startsWith("exit ") ? splitWord(last)[1] : undefined
  }

  get hasExited(): boolean {
    return this.#exit !== undefined
  }

  /** When a client is killed, the connection's ssh ends its stdout, but keeps its stderr open. */
  get #lostStdout(): boolean {
    return this.channel.stdout.hasEnded && this.channel.stdout.messages.length < 2
  }

  /**
   * The ending when the channel closed with no status. Either the connection or this client is gone, or SIGKILL also
   * killed the wrapper.
   */
  get #cutShort(): Effect.Effect<Ending, Failure> {
    return Effect.gen(this, function* () {
      const { client, stderr, changes } = this.channel
      const { signal } = yield* client.child.exit
      // ssh catches SIGTERM, and then exits just as it does when the wrapper is killed.
      const runsOn = yield* this.connection.ask(`reply "$(kill -s 0 ${this.tree.leader} && echo yes)"`)
      if (signal || runsOn) {
        return yield* Effect.fail(new Failure("Connection", `its ssh was killed${signal ? ` by ${signal}` : ""}`))
      }
      yield* changes.until(() => (stderr.hasEnded || this.hasExited ? Effect.void : undefined))
      return KILLED
    })
  }

  get #reported(): Effect.Effect<Ending> | undefined {
    const exit = this.#exit
    const isWhole = exit !== undefined && this.channel.stdout.messages.length > 1
    return isWhole ? Effect.succeed(parseEnding(exit, this.sent)) : undefined
  }

  get ending(): Effect.Effect<Ending, Failure> {
    const { stdout, stderr, changes } = this.channel
    const told = (): Effect.Effect<Ending, Failure> | undefined => {
      if (this.#reported) return this.#reported
      if (this.#lostStdout || (stderr.hasEnded && stdout.hasEnded)) return this.#cutShort
      return stdout.isOver && stderr.isOver ? Effect.succeed(KILLED) : undefined
    }
    // SIGKILL also kills the wrapper, and the login may keep the channel open afterwards.
    const afterKill = Effect.map(waitAtMost(changes.until(told), PATIENCE_MILLIS / 2), (ending) =>
      ending._tag === "Some" ? ending.value : KILLED
    )
    return changes.until(() => (this.#wasKilled ? afterKill : told()))
  }

  /** The next message of the shell script, or `undefined` if it has ended without one. */
  get next(): Effect.Effect<string | undefined, Failure> {
    const { stderr, changes } = this.channel
    return changes.until<string | undefined, Failure>(() => {
      if (stderr.messages.length > (this.hasExited ? 2 : 1)) return Effect.succeed(stderr.messages.splice(1, 1)[0])
      return this.hasExited || stderr.hasEnded || stderr.isOver || this.#lostStdout
        ? Effect.as(this.ending, undefined)
        : undefined
    })
  }

  get release(): Effect.Effect<void> {
    return Effect.gen(this, function* () {
      const { client, stdout, stderr } = this.channel
      if (this.#hasScript && !this.isAdopted && !this.hasExited) {
        const deadline = performance.now() + PATIENCE_MILLIS
        const kill = Effect.orElseSucceed(this.tree.send("SIGKILL"), () => false)
        while ((yield* kill) && performance.now() < deadline) yield* realSleep(5)
      }
      // If the connection is lost, this does nothing, and the control shell stops the tree itself.
      yield* this.tree.unwatch
      // A client that is about to exit is cheaper to wait for than to stop.
      if (stdout.hasEnded && stderr.hasEnded) yield* Effect.ignore(waitAtMost(client.child.exit, PATIENCE_MILLIS))
    })
  }
}
