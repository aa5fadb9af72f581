import { clearTimeout, setTimeout } from "node:timers"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { defineSay } from "../wire.js"
import type { Connection } from "./connection.js"

// A server's ChannelTimeout closes each channel that carries no data. The control shell's is idle while a command is
// busy, and so is that of a pipeline's first stage. ssh's own keep-alives belong to no channel, and do not count.

/** The message that a channel's reader drops. */
export const BEAT = "beat"

/** A server does not tell its limit. It counts whole seconds, so one of 2 can pass in just over 1. */
const BEAT_MILLIS = 700

const pause = Effect.async<void>((resume) => {
  const timer = setTimeout(() => resume(Effect.void), BEAT_MILLIS).unref()
  return Effect.sync(() => clearTimeout(timer))
})

/** Beats until one gives `false`, or the scope closes. */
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
 * A channel's input is its program's, so the control shell writes to its stderr, which `/proc` lets it open. A full pipe
 * blocks that, so it is done aside, and one at a time. It ends once the leader is gone, whose id may become another's.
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
