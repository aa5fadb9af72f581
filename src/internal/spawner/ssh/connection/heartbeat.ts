import { clearTimeout, setTimeout } from "node:timers"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { defineSay } from "../wire.js"
import type { Connection } from "./connection.js"

// A server's ChannelTimeout closes each channel that carries no data. The control shell's is idle while a command is
// busy, and so is that of a pipeline's first stage. ssh's own keep-alives belong to no channel, and do not count.

/** The message that a channel's reader drops. */
export const BEAT = "beat"

/**
 * A server does not reveal its timeout. It counts whole seconds, so a timeout of 2 seconds can expire in just over 1.
 */
const BEAT_MILLIS = 700

const pause = Effect.async<void>((resume) => {
  const timer = setTimeout(() => resume(Effect.void), BEAT_MILLIS).unref()
  return Effect.sync(() => clearTimeout(timer))
})

/** Repeats `beat` until it returns `false`, or the scope closes. */
const keepBeating = (beat: () => Effect.Effect<boolean>): Effect.Effect<void, never, Scope.Scope> => {
  const loop: Effect.Effect<void> = Effect.flatMap(Effect.flatMap(pause, beat), (goesOn) =>
    goesOn ? loop : Effect.void
  )
  return Effect.asVoid(Effect.forkScoped(Effect.interruptible(loop)))
}

/** Sends the control shell empty lines. */
export const keepControlOpen = ({ tell, loss }: Connection): Effect.Effect<void, never, Scope.Scope> =>
  keepBeating(() => (loss() ? Effect.succeed(false) : Effect.as(tell(""), true)))

/**
 * Keeps a program's channel from being idle. The channel's input belongs to the program, so the control shell writes to
 * the channel's stderr, through `/proc`. A full pipe would block, so the writes run in the background, one at a time.
 * They end once the leader is gone, since its id may be reused.
 */
export const keepChannelOpen = (
  { ask }: Connection,
  leader: number,
  token: string
): Effect.Effect<void, never, Scope.Scope> => {
  const stderr = `/proc/${leader}/fd/2`
  const script = `if { [ -p ${stderr} ] || [ -c ${stderr} ]; } && (${defineSay(token)}; say ${BEAT} >>${stderr}); then reply yes; else reply; fi`
  return keepBeating(() =>
    Effect.match(ask(script, "aside"), { onSuccess: (text) => text === "yes", onFailure: () => false })
  )
}
