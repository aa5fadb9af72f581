import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { flushStdio } from "../../spawner/local/io/stdio.js"
import { currentSecrets } from "../../spawner/secrets.js"
import { realSleep } from "../../spawner/waiting.js"
import { Bypass, frameBehind } from "../capture/bypass.js"
import { withAsyncBody } from "../running/asyncBody.js"
import { Command } from "../service.js"
import { settled } from "../settled.js"
import { CurrentFrame, uncaptured, within } from "../stdio/current.js"
import { show } from "../stdio/show.js"

/** The process has one terminal, so prompts take turns. Nested prompts have a semaphore of their own. */
class Turns extends Context.Reference<Turns>()("effect-cmd/TerminalTurns", {
  defaultValue: (): Effect.Semaphore => Effect.unsafeMakeSemaphore(1)
}) {}

const CTRL_C = "\x03"
/** Long enough for the signal to arrive, so that its handler decides how the script ends. */
const SIGNAL_MILLIS = 200

/**
 * A prompt puts the terminal in raw mode, where Ctrl-C is only a byte, and each prompt library handles that byte
 * differently. This hides the byte from the prompt, and sends the signal that the terminal would have sent.
 */
const untilCtrlC = Effect.async<void>((resume) => {
  const { stdin } = process
  const { emit, isRaw } = stdin
  const wasFlowing = stdin.readableFlowing === true
  const restore = (): void => {
    stdin.emit = emit
    if (stdin.isRaw !== isRaw && !stdin.destroyed) stdin.setRawMode(isRaw)
    if (!wasFlowing) stdin.pause()
  }
  stdin.emit = (event: string | symbol, ...args: Array<unknown>): boolean => {
    const isCtrlC = event === "data" && stdin.isRaw && String(args[0]).includes(CTRL_C)
    // Keys are echoed from this event. Without `uncaptured`, the echo would be output of the first step that used
    // stdin.
    if (!isCtrlC) return uncaptured(() => Reflect.apply(emit, stdin, [event, ...args]))
    restore()
    show(process.stdout.isTTY ? "stdout" : "stderr", "^C\n")
    process.kill(process.platform === "win32" ? process.pid : 0, "SIGINT")
    resume(Effect.void)
    return true
  }
  return Effect.sync(restore)
})

const interruptedByCtrlC = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.suspend(() =>
    process.stdin.isTTY
      ? Effect.flatMap(
          Effect.raceFirst(Effect.interruptible(Effect.as(untilCtrlC, undefined)), Effect.exit(effect)),
          (exit) => exit ?? Effect.zipRight(realSleep(SIGNAL_MILLIS), Effect.interrupt)
        )
      : effect
  )

/**
 * Gives an Effect sole use of the terminal. Other such Effects wait for their turn. While it runs, the live display is
 * hidden and the output of other steps is held back. What the Effect prints is shown at once, and is not saved.
 */
export const interactive = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.gen(function* () {
    const service = Option.getOrUndefined(yield* Effect.serviceOption(Command))
    const bypass = new Bypass(frameBehind(yield* CurrentFrame), yield* currentSecrets)
    const own = Effect.provideService(
      within(withAsyncBody(bypass, effect), bypass),
      Turns,
      Effect.unsafeMakeSemaphore(1)
    )
    const asking = Effect.zipRight(flushStdio, settled(interruptedByCtrlC(own)))
    const alone = service?.reporters.closed((reporters) =>
      Effect.provideService(asking, Command, { ...service, reporters })
    )
    return yield* (yield* Turns).withPermits(1)((alone ?? asking) as Effect.Effect<A, E, R>)
  })
