import { performance } from "node:perf_hooks"
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { Failure } from "../../failure.js"
import { realSleep, waitAtMost } from "../../waiting.js"
import type { Connection } from "../connection/connection.js"
import { keepChannelOpen } from "../connection/heartbeat.js"
import type { Pool } from "../connection/pool.js"
import { newToken, splitWord, toLine } from "../wire.js"
import { type Channel, listen } from "./channel.js"
import { RemoteTree } from "./tree.js"
import { type Ending, parseEnding, wrapperScript } from "./wrapper.js"

const PATIENCE_MILLIS = 1000
const MOST_ATTEMPTS = 12

/** A shell on the host that has a channel to itself. Closing its scope kills what runs there, unless that was adopted. */
export class Session {
  readonly pid: number
  /** The two shells above it. */
  readonly wrappers: ReadonlyArray<number>
  readonly tree: RemoteTree
  /** Whether a stop is someone else's to make. */
  isAdopted = false
  /** The signals that its program has been sent. */
  readonly sent = new Set<string>()
  #hasScript = false

  constructor(
    readonly connection: Connection,
    readonly channel: Channel,
    hello: string
  ) {
    const [leader = 0, middle = 0, pid = 0] = hello.split(" ").slice(1).map(Number)
    this.pid = pid
    this.wrappers = [leader, middle]
    this.tree = new RemoteTree(connection, leader)
  }

  send(script: string): Effect.Effect<void> {
    this.#hasScript = true
    return Effect.ignore(this.channel.client.stdin.write(toLine(script)))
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

  /** The channel closed with no status: the connection or this client is gone, or else SIGKILL took the wrapper too. */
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
      return { status: { code: null, signal: "SIGKILL" }, neverRan: false }
    })
  }

  get ending(): Effect.Effect<Ending, Failure> {
    const { stdout, stderr, changes } = this.channel
    return changes.until(() => {
      const exit = this.#exit
      if (exit !== undefined && stdout.messages.length > 1) return Effect.succeed(parseEnding(exit, this.sent))
      return this.#lostStdout || (stderr.hasEnded && stdout.hasEnded) ? this.#cutShort : undefined
    })
  }

  /** The next message of the script, or `undefined` if it has ended without one. */
  get next(): Effect.Effect<string | undefined, Failure> {
    const { stderr, changes } = this.channel
    return changes.until<string | undefined, Failure>(() => {
      if (stderr.messages.length > (this.hasExited ? 2 : 1)) return Effect.succeed(stderr.messages.splice(1, 1)[0])
      return this.hasExited || stderr.hasEnded || this.#lostStdout ? Effect.as(this.ending, undefined) : undefined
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
      // After a loss the control shell has its own list, and this goes nowhere.
      yield* this.tree.unwatch
      // A client that is about to exit is cheaper to wait for than to stop.
      if (stdout.hasEnded && stderr.hasEnded) yield* Effect.ignore(waitAtMost(client.child.exit, PATIENCE_MILLIS))
    })
  }
}

/** Gives a session, or the reason for which another attempt may do better. */
const attempt = (pool: Pool): Effect.Effect<Session | Failure, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const { connection, refused } = yield* pool
    const token = newToken()
    const { client, hasWaited } = yield* connection.channels.open
    const channel = yield* listen(client, token)
    const { stderr, changes, tail } = channel
    yield* Effect.ignore(client.stdin.write(toLine(wrapperScript(token))))
    yield* changes.until(() => (stderr.messages.length > 0 || stderr.hasEnded ? Effect.void : undefined))
    const [hello = ""] = stderr.messages
    // Only numbers above 1 are safe to signal.
    if (/^hello( ([2-9]|[1-9]\d+)){3}$/.test(hello)) {
      yield* keepChannelOpen(connection, Number(hello.split(" ")[1]), token)
      return yield* Effect.acquireRelease(
        Effect.succeed(new Session(connection, channel, hello)),
        (session) => session.release
      )
    }
    const loss = yield* Effect.match(connection.ask("reply"), { onSuccess: () => undefined, onFailure: (loss) => loss })
    if (loss) return loss
    if (!/refused by peer|session request failed/.test(tail.text)) {
      const failure = new Failure("Connection", `the host gave no shell: ${tail.text}`)
      return hasWaited ? failure : yield* Effect.fail(failure)
    }
    refused()
    yield* connection.channels.economise
    return new Failure(
      "Connection",
      "the server refuses a second channel on a connection; its MaxSessions must be 2 or more"
    )
  })

/** Nothing of the user's has been sent when an attempt fails, so the next cannot run anything twice. */
export const openSession = (pool: Pool): Effect.Effect<Session, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const outer = yield* Effect.scope
    for (let count = 1; ; count++) {
      const scope = yield* Scope.fork(outer, ExecutionStrategy.sequential)
      const result = yield* Scope.extend(attempt(pool), scope)
      if (result instanceof Session) return result
      yield* Scope.close(scope, Exit.void)
      if (count === MOST_ATTEMPTS) return yield* Effect.fail(result)
    }
  })
