import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { KillOptions } from "effect/process/ChildProcess"
import type { Failure } from "../spawner/failure.js"
import type { Child, Program } from "../spawner/job.js"
import { realSleep, waitAtMost } from "../spawner/waiting.js"
import { graceOf } from "./stage.js"

const POLL_MILLIS = 10

/** How long to wait for descendants, when no SIGKILL will follow the signal. */
const DESCENDANTS_MILLIS = 1000

const whenGone = (child: Child): Effect.Effect<void, Failure> =>
  Effect.gen(function* () {
    yield* child.exit
    while (child.isGone && !(yield* child.isGone)) yield* realSleep(POLL_MILLIS)
  })

/**
 * Signals a process and its descendants, and waits for them. Unlike `Child.stop`, this can be interrupted, and works on
 * a disowned process.
 */
export const killTree = (child: Child, program: Program, options: KillOptions): Effect.Effect<void, Failure> =>
  Effect.gen(function* () {
    const signal = options.killSignal ?? "SIGTERM"
    // Effect's own spawner would wait for ever on a process that ignores SIGTERM.
    const grace = graceOf(options) ?? (signal === "SIGTERM" ? program.forceKillAfter : undefined)
    yield* child.signal(signal, "tree")
    if (!grace) yield* child.exit
    const gone = yield* waitAtMost(whenGone(child), grace ? Duration.toMillis(grace) : DESCENDANTS_MILLIS)
    if (!grace || Option.isSome(gone)) return
    yield* child.signal("SIGKILL", "tree")
    yield* waitAtMost(whenGone(child), DESCENDANTS_MILLIS)
  })
