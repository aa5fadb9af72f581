import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { Failure } from "../../failure.js"
import { greet, stuck } from "../connection/greeting.js"
import { keepChannelOpen } from "../connection/heartbeat.js"
import type { Pool } from "../connection/pool.js"
import { newToken } from "../wire.js"
import { listen } from "./channel.js"
import { Session } from "./session.js"
import { NO_TERMINAL, wrapperScript } from "./wrapper.js"

const MOST_ATTEMPTS = 12
/** The login has worked once by now, so a slow one is more likely a busy host. */
const LEAST_LOGIN_MILLIS = 30_000

const TERMINAL_REFUSED =
  "the host gives no terminal for Exec.pty; see PermitTTY in its sshd_config, and no-pty or restrict in the key's line of authorized_keys"

/** Returns a session, or a failure that is worth a retry. Other failures fail the Effect. */
const attempt = (pool: Pool, isTerminal: boolean): Effect.Effect<Session | Failure, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const { connection, refused } = yield* pool
    const token = newToken()
    const { client, hasWaited } = isTerminal
      ? { client: yield* connection.openTerminal, hasWaited: false }
      : yield* connection.channels.open
    const channel = yield* listen(client, token, isTerminal)
    const { stderr, changes, tail, preamble } = channel
    const habits = yield* Effect.catchAll(connection.habits, Effect.succeed)
    if (habits instanceof Failure) return habits
    const { appetite, staysOn } = habits
    const style = isTerminal ? "terminal" : staysOn ? "relayed" : "plain"
    const limitMillis = Math.max(connection.loginMillis, LEAST_LOGIN_MILLIS)
    const answer = changes.until(() => (stderr.messages.length > 0 || stderr.hasEnded ? Effect.void : undefined))
    const isInTime = yield* greet(client, { script: wrapperScript(token, style), answer, limitMillis, appetite })
    const [hello = ""] = stderr.messages
    // Only numbers above 1 are safe to signal.
    if (/^hello( ([2-9]|[1-9]\d+)){4}( \/\S+( \d+)?)?$/.test(hello)) {
      yield* keepChannelOpen(connection, Number(hello.split(" ")[4]), token)
      return yield* Effect.acquireRelease(
        Effect.succeed(new Session(connection, channel, hello, style)),
        (session) => session.release
      )
    }
    if (hello === NO_TERMINAL) return yield* Effect.fail(new Failure("Unsupported", TERMINAL_REFUSED))
    const said = (): string => `${preamble.text} ${tail.text}`.trim()
    if (!isInTime) return yield* Effect.fail(new Failure("Connection", `on the host, ${stuck(limitMillis, said())}`))
    const loss = yield* Effect.match(connection.ask("reply"), { onSuccess: () => undefined, onFailure: (loss) => loss })
    if (loss) return loss
    if (!/refused by peer|session request failed/.test(tail.text)) {
      const failure = new Failure("Connection", `the host gave no shell: ${said()}`)
      return hasWaited ? failure : yield* Effect.fail(failure)
    }
    refused()
    yield* connection.channels.economise
    return new Failure(
      "Connection",
      "the server refuses a second channel on a connection; its MaxSessions must be 2 or more"
    )
  })

/**
 * Opens a session, with retries. A failed attempt has sent nothing of the command, so a retry cannot run anything
 * twice.
 */
export const openSession = (pool: Pool, isTerminal = false): Effect.Effect<Session, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const outer = yield* Effect.scope
    for (let count = 1; ; count++) {
      const scope = yield* Scope.fork(outer, ExecutionStrategy.sequential)
      const result = yield* Scope.extend(attempt(pool, isTerminal), scope)
      if (result instanceof Session) return result
      yield* Scope.close(scope, Exit.void)
      if (count === MOST_ATTEMPTS) return yield* Effect.fail(result)
    }
  })
