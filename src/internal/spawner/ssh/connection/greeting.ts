import { performance } from "node:perf_hooks"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { waitAtMost } from "../../waiting.js"
import { firstLine } from "../wire.js"
import type { Client } from "./client.js"

const PAUSE_MILLIS = 250
const LONGEST_PAUSE_MILLIS = 1000
const MOST_COPIES = 16

/** What a host's login does around the command that it is given. */
export interface Habits {
  /** The most bytes of input that the login consumes. */
  readonly appetite: number
  /** Whether a process of the login keeps running, and so may write to the channel or hold it open. */
  readonly staysOn: boolean
}

/**
 * Makes the control shell send the `habits` message. A login stays on if it leads the process group, or has left a
 * process in it.
 */
export const ASK_HABITS = `rows=$(/bin/sh -c 'echo $PPID'; table; :)
say habits "$_ec_before" "$(echo "$rows" | awk -v shell=$$ '
  function asks(pid) { return pid == asker || (pid != shell && (pid in parent) && asks(parent[pid])) }
  NR == 1 { asker = $1; next }
  $4 !~ /^[ZX]/ { parent[$1] = $2; group[$1] = $3 }
  END {
    if ((shell in group) && group[shell] != shell) print "stays"
    else for (pid in group) if (group[pid] == shell && pid != shell && !asks(pid)) print "stays"
  }')"`

export const parseHabits = (text: string): Habits => ({
  appetite: Number.parseInt(text, 10) || 0,
  staysOn: text.includes("stays")
})

export interface Greeting {
  readonly script: string
  /** Ends when the shell script has sent a message, or never will. */
  readonly answer: Effect.Effect<unknown>
  readonly limitMillis: number
  readonly appetite?: number
  /** Time does not count towards the limit until this returns true. */
  readonly isLoggedIn?: () => boolean
}

/**
 * Sends a shell its first shell script, and returns whether the answer came in time. A start-up file may consume some
 * of the input, so copies are sent until there is an answer. The shell runs the first copy that reaches it whole.
 */
export const greet = ({ stdin }: Client, greeting: Greeting): Effect.Effect<boolean> =>
  Effect.gen(function* () {
    const { script, answer, limitMillis, appetite = 0, isLoggedIn = () => true } = greeting
    let sent = appetite
    const copy = (): Uint8Array => {
      const line = firstLine(script, sent)
      sent += line.length
      return line
    }
    // The write is forked, so that a full pipe cannot delay the timeout. It ends with the client at the latest.
    const write = (lines: ReadonlyArray<Uint8Array>) =>
      Effect.forkDaemon(Effect.ignore(stdin.write(Buffer.concat(lines))))
    let writing = yield* write([Buffer.alloc(appetite, "\n"), copy()])
    let since = performance.now()
    for (let count = 1; ; count = Math.min(count * 2, MOST_COPIES)) {
      const answered = yield* waitAtMost(answer, Math.min(PAUSE_MILLIS * count, LONGEST_PAUSE_MILLIS))
      if (answered._tag === "Some") return yield* Effect.as(Fiber.await(writing), true)
      if (!isLoggedIn()) [since, count] = [performance.now(), 0.5]
      else if (performance.now() - since >= limitMillis) return false
      else if (writing.unsafePoll()) writing = yield* write(Array.from({ length: count }, copy))
    }
  })

/** The message for a login that never ran its command. */
export const stuck = (limitMillis: number, said: string): string =>
  `its login gave no shell within ${limitMillis / 1000} s (see ConnectTimeout); a start-up file or a forced command may be reading all input${said && `. The host said: ${said}`}`
