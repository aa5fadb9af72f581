import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type * as Runtime from "effect/Runtime"
import { AWAIT_ADVICE, type Exec, isOnlyAwaited, watchAwaits } from "../../exec/exec.js"
import { code } from "../../run/errors/messages.js"
import type { Frame } from "../capture/frame.js"
import { type Capturer, currentFrame } from "../stdio/current.js"

/** The state that a running body shares with its promises. */
export interface AsyncBody {
  readonly runtime: Runtime.Runtime<never>
  /** The fibers of `NodeExec.runPromise` calls that are still running. */
  readonly fibers: Set<Fiber.RuntimeFiber<unknown, unknown>>
  readonly awaited: Set<Exec<unknown, unknown>>
  /** An async function cannot be stopped, but once this is set, `NodeExec.runPromise` starts nothing more for it. */
  isCancelled: boolean
}

const bodies = new WeakMap<Capturer, AsyncBody>()

/** The body of the step, or of the prompt, that the code now running belongs to. */
export const currentBody = (): AsyncBody | undefined => {
  const frame = currentFrame()
  return frame && bodies.get(frame)
}

const noteAwait = (exec: Exec<unknown, unknown>): void => void currentBody()?.awaited.add(exec)

/**
 * Runs a body, and waits for the Effects that it started with `NodeExec.runPromise`. If the body fails, they are
 * interrupted.
 */
export const withAsyncBody = <A, E, R>(frame: Capturer, effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.flatMap(Effect.runtime<never>(), (runtime) => {
    const body: AsyncBody = { runtime, fibers: new Set(), awaited: new Set(), isCancelled: false }
    bodies.set(frame, body)
    watchAwaits(noteAwait)
    const settled: Effect.Effect<void> = Effect.suspend(() =>
      body.fibers.size === 0 ? Effect.void : Effect.zipRight(Fiber.awaitAll([...body.fibers]), settled)
    )
    return Effect.onExit(Effect.zipLeft(effect, settled), (exit) => {
      body.isCancelled = Exit.isFailure(exit)
      return body.fibers.size === 0 ? Effect.void : Fiber.interruptAll([...body.fibers])
    })
  })

/** A line for each `Exec` that the body awaited, and neither ran nor returned in `value`. */
export const neverRun = (frame: Frame, value: unknown): string => {
  const { awaited = [] } = bodies.get(frame) ?? {}
  const isReturned = (exec: unknown) =>
    value === exec || (typeof value === "object" && Object.values(value ?? {}).includes(exec))
  return [...awaited]
    .filter((exec) => isOnlyAwaited(exec) && !isReturned(exec))
    .map(
      (exec) =>
        `${code(frame.secrets.mask(String(exec)))} never ran, since \`await\` does not run an Exec; ${AWAIT_ADVICE}\n`
    )
    .join("")
}
