import { existsSync } from "node:fs"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import { Failure } from "../../failure.js"
import type { Service } from "../../spawner.js"
import { Changes, waitAtMost } from "../../waiting.js"
import { nameOf, type Options } from "../options.js"
import { BOOTSTRAP, newToken, Splitter, splitWord, toLine } from "../wire.js"
import { type Client, readEach, startClient, Tail } from "./client.js"
import { controlScript } from "./controlShell.js"
import { ASK_HABITS, greet, type Habits, parseHabits, stuck } from "./greeting.js"
import { prepareLogin } from "./login.js"
import { type Channels, withNextChannel } from "./nextChannel.js"

/** One shared connection, and the control shell at its other end. */
export interface Connection {
  /** Why it has ended, if it has. */
  readonly loss: () => Failure | undefined
  readonly channels: Channels
  /** A channel whose shell has a terminal, if the server allows that. */
  readonly openTerminal: Effect.Effect<Client, Failure, Scope.Scope>
  readonly habits: Effect.Effect<Habits, Failure>
  /** How long a login may take before it runs its command. */
  readonly loginMillis: number
  /** Sends the control shell a shell script to run. They run in order. */
  readonly tell: (script: string) => Effect.Effect<void>
  /**
   * As `tell`, but waits for the shell script to call `reply` once. Pass "aside" if it may block, to run it in the
   * background.
   */
  readonly ask: (script: string, how?: "aside") => Effect.Effect<string, Failure>
}

/** How long ssh gets to print its error, or to close cleanly. */
const PATIENCE_MILLIS = 1000

/** A short `ConnectTimeout` is meant for a host that is down, and start-up files can be slow. */
const LEAST_LOGIN_MILLIS = 5000

export const connect = (
  local: Service,
  options: Options,
  isMain: boolean
): Effect.Effect<Connection, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const { masterWords, masterEnv, sessionWords, socket, connectMillis } = yield* prepareLogin(local, options, isMain)
    const master = yield* startClient(local, [...masterWords, BOOTSTRAP], masterEnv)
    const token = newToken()
    const [splitter, tail, changes] = [new Splitter(token), new Tail(), new Changes()]
    const replies = new Map<string, string | undefined>()
    const preamble = new Tail()
    const said = (): string => `${preamble.text} ${tail.text}`.trim()
    let habits: Habits | undefined
    let loss: Failure | undefined

    const complaints = yield* Effect.forkDaemon(
      Effect.interruptible(readEach(master.stderr, (bytes) => tail.add(bytes)))
    )
    const listen = Effect.gen(function* () {
      yield* readEach(master.stdout, (bytes) => {
        if (!splitter.hasBegun) preamble.add(bytes)
        for (const part of splitter.push(bytes)) {
          const [id, text] = splitWord(typeof part === "string" ? part : "")
          if (id === "hello") for (const each of [tail, preamble]) each.clear()
          if (id === "habits") habits = parseHabits(text)
          if (replies.has(id)) replies.set(id, text)
        }
        changes.notify()
        return undefined
      })
      yield* waitAtMost(Fiber.await(complaints), PATIENCE_MILLIS)
      const what = `${splitter.hasBegun ? "lost the connection to" : "cannot connect to"} ${nameOf(options)}`
      loss = new Failure(
        "Connection",
        `${what}: ${said() || (splitter.hasBegun ? "ssh has ended" : "its login gave no shell")}`
      )
      changes.notify()
    })
    yield* Effect.forkDaemon(Effect.interruptible(listen))

    const tell = (script: string): Effect.Effect<void> => Effect.ignore(master.stdin.write(toLine(script)))
    const loginMillis = Math.max(connectMillis, LEAST_LOGIN_MILLIS)
    const isInTime = yield* greet(master, {
      script: controlScript(token),
      answer: changes.until(() => (loss || splitter.hasBegun ? Effect.void : undefined)),
      limitMillis: loginMillis,
      // ssh makes its socket once the server has accepted the user.
      isLoggedIn: () => existsSync(socket)
    })
    if (!isInTime)
      loss = new Failure("Connection", `cannot connect to ${nameOf(options)}: ${stuck(loginMillis, said())}`)
    if (loss) return yield* Effect.fail(loss)
    // The answer comes while the first channel is being opened.
    yield* tell(ASK_HABITS)
    yield* Effect.addFinalizer(() =>
      Effect.zipRight(master.stdin.close, Effect.ignore(waitAtMost(master.child.exit, PATIENCE_MILLIS)))
    )

    let lastId = 0
    const ask: Connection["ask"] = (script, how) =>
      Effect.suspend(() => {
        const id = String(++lastId)
        replies.set(id, undefined)
        const body = `reply() { say ${id} "$@"; }; ${script}`
        const answer = changes.until(() => {
          const text = replies.get(id)
          return text === undefined ? loss && Effect.fail(loss) : Effect.succeed(text)
        })
        return Effect.zipRight(tell(how === "aside" ? `( { ${body}; } & )` : body), answer).pipe(
          Effect.ensuring(Effect.sync(() => replies.delete(id)))
        )
      })
    return {
      loss: () => loss,
      channels: yield* withNextChannel(Effect.suspend(() => startClient(local, [...sessionWords, BOOTSTRAP]))),
      openTerminal: Effect.suspend(() =>
        startClient(local, ["-tt", ...sessionWords.filter((word) => word !== "-T"), BOOTSTRAP])
      ),
      habits: changes.until(() => (habits ? Effect.succeed(habits) : loss && Effect.fail(loss))),
      loginMillis,
      tell,
      ask
    }
  })
