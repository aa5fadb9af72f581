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
  /** At most how many bytes of input it takes for itself. */
  readonly appetite: number
  /** Whether something of it still runs, and may write to the channel or hold it open. */
  readonly staysOn: boolean
}

/** Has the control shell say `habits`. A login stays on if it leads the process group, or has left a job in it. */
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
  /** Ends when the script has spoken, or never will. */
  readonly answer: Effect.Effect<unknown>
  readonly limitMillis: number
  readonly appetite?: number
  /** The time before this is true does not count. */
  readonly isLoggedIn?: () => boolean
}

/**
 * Sends a shell its first script, and gives whether the answer came in time. A start-up file may read some of the
 * input, so copies follow for as long as there is no answer. The shell runs the first that reaches it whole.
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
    // A full pipe must not stop the clock. A write ends with the client at the latest.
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

/** For a login that has not come to the command. */
export const stuck = (limitMillis: number, said: string): string =>
  `its login gave no shell within ${limitMillis / 1000} s (see ConnectTimeout); a start-up file or a forced command may be reading all input${said && `. The host said: ${said}`}`
