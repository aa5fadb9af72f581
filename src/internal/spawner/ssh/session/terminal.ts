import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Signal, TerminalRequest, TerminalSize } from "../../../plan/plan.js"
import { writeAll } from "../../descriptor.js"
import type { Failure } from "../../failure.js"
import type { ProcessRequest, StartedProcess } from "../../pumped/process.js"
import { hangUpMillis } from "../../stopping.js"
import { Changes, realSleep } from "../../waiting.js"
import { literal } from "../wire.js"
import type { Session } from "./session.js"

const CTRL_C = 3
const CTRL_D = Uint8Array.of(4)
const LONGEST_PAUSE_MILLIS = 500

const sizeWords = ({ columns, rows }: TerminalSize): string => `rows ${rows} columns ${columns}`

/**
 * Shell lines that set every terminal mode, and then say that typing may begin. An ssh with no terminal of its own asks
 * for all modes to be off. Not every `stty` has `iutf8`.
 */
export const terminalSteps = (request: TerminalRequest): Array<string> => {
  const modes = `sane ixon 38400 ${request.echo === false ? "-" : ""}echo ${request.crlf === false ? "-" : ""}onlcr`
  const stty = `stty ${modes} ${sizeWords(request)}`
  return [`${stty} iutf8 2>/dev/null || ${stty}`, "say typing"]
}

/** Types the input, then repeats Ctrl-D. One Ctrl-D ends only one read, and a password prompt discards it. */
const type = (session: Session, { stdin }: ProcessRequest): Effect.Effect<never, Failure> =>
  Effect.gen(function* () {
    const { client, stderr, changes } = session.channel
    yield* changes.until(() => (stderr.messages.includes("typing") ? Effect.void : undefined))
    yield* writeAll(stdin, (bytes) => {
      if (bytes.includes(CTRL_C)) session.sent.add("SIGINT")
      return client.stdin.write(bytes)
    })
    for (let pause = 5; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MILLIS)) {
      yield* Effect.ignore(client.stdin.write(CTRL_D))
      yield* realSleep(pause)
    }
  })

/** The operations that differ for a program on a terminal. */
export interface Terminal extends Required<Pick<StartedProcess, "end" | "resize">> {
  readonly feed: Effect.Effect<never, Failure>
}

export const operate = (session: Session, request: ProcessRequest): Effect.Effect<Terminal, never, Scope.Scope> =>
  Effect.gen(function* () {
    const { connection, channel, tree, tty, sent } = session
    const changes = new Changes()
    let followUp: Effect.Effect<unknown, Failure> | undefined
    const pause = hangUpMillis(Duration.toMillis(request.forceKillAfter))
    yield* Effect.forkScoped(Effect.interruptible(Effect.ignore(changes.until(() => followUp))))

    const end = (signal: Signal): Effect.Effect<void, Failure> =>
      Effect.gen(function* () {
        sent.add(signal)
        if (signal === "SIGKILL") return yield* session.signalTree(signal)
        const rest = yield* tree.hangUp(signal)
        followUp = Effect.zipRight(realSleep(pause), rest)
        changes.notify()
      })

    // After the exit, the terminal may be reused. The subshell keeps it from becoming the control shell's own terminal.
    const resize = (size: TerminalSize): Effect.Effect<void, Failure> =>
      channel.changes.until(() => {
        if (session.hasExited || channel.stdout.hasEnded) return Effect.void
        if (!channel.stderr.messages.includes("typing")) return undefined
        return connection.ask(
          `kill -s 0 ${session.wrappers[1]} && (stty ${sizeWords(size)} <${literal(tty ?? "")}); reply`
        )
      })
    return { feed: type(session, request), end, resize }
  })
