import { AsyncLocalStorage } from "node:async_hooks"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import type * as Tracer from "effect/Tracer"
import { type Enclosing, EnclosingCommand } from "../../run/enclosing.js"
import { type AnyFiber, aroundSteps, resumesAtOnce } from "../../spawner/fibers.js"
import type { StreamName } from "../options.js"
import { ServiceKey } from "../serviceKey.js"

/** A running command's frame, as far as the code that runs within it is concerned. */
export interface Capturer extends Enclosing {
  readonly command: { readonly id: number }
  readonly print: (stream: StreamName, bytes: Uint8Array) => Effect.Effect<void>
  readonly progress: (done: number, total: number) => void
  readonly note: (text: string) => void
}

export class CurrentFrame extends Context.Reference<CurrentFrame>()("effect-cmd/CurrentFrame", {
  defaultValue: (): Capturer | undefined => undefined
}) {}

const storage = new AsyncLocalStorage<Capturer | undefined>()
/** Each tracker, and the tracer that it wraps. */
const trackers = new WeakMap<Tracer.Tracer, Tracer.Tracer>()
/** Set within `uncaptured`. */
let suspended: { readonly caller: AnyFiber | undefined } | undefined

const currentFiber = (): AnyFiber | undefined => Option.getOrUndefined(Fiber.getCurrentFiber())

const frameOf = (fiber: AnyFiber): Capturer | undefined => Context.get(fiber.currentContext, CurrentFrame)

/** The command that the code now running belongs to. */
export const currentFrame = (): Capturer | undefined => {
  const fiber = currentFiber()
  // A fiber that a key or a reporter has woken still prints for its own command.
  if (suspended && (fiber === suspended.caller || !resumesAtOnce)) return undefined
  if (fiber?.currentContext.unsafeMap.has(ServiceKey)) return frameOf(fiber)
  const frame = storage.getStore()
  // A fiber without the service is the body's own `Effect.runPromise`, or else a bystander that the body woke.
  return fiber && frame && fiber.id().id < frame.command.id ? undefined : frame
}

/**
 * A fiber resumes in the async context of whoever woke it, so storage that was entered once goes astray. A tracer's
 * `context` is called around each step of a fiber, and can enter the right one every time.
 */
const tracking = (tracer: Tracer.Tracer): Tracer.Tracer => {
  const tracker = aroundSteps(tracer, (step, fiber) => {
    const frame = frameOf(fiber)
    return storage.getStore() === frame ? step() : storage.run(frame, step)
  })
  trackers.set(tracker, tracer)
  return tracker
}

/** The tracer that the program itself has chosen. */
export const programsTracer: Effect.Effect<Tracer.Tracer> = Effect.tracerWith((tracer) =>
  Effect.succeed(trackers.get(tracer) ?? tracer)
)

/** Makes the promises and callbacks that an Effect starts belong to its command, or to none if it has none. */
export const tracked = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.tracerWith((tracer) => (trackers.has(tracer) ? effect : Effect.withTracer(effect, tracking(tracer))))

/** What the Effect prints is this frame's output; with no frame, it is nobody's. */
export const within = <A, E, R>(effect: Effect.Effect<A, E, R>, frame: Capturer | undefined): Effect.Effect<A, E, R> =>
  effect.pipe(Effect.provideService(CurrentFrame, frame), Effect.provideService(EnclosingCommand, frame), tracked)

/** What `f` prints, at once or from a callback, is no command's output. */
export const uncaptured = <A>(f: () => A): A => {
  const before = suspended
  suspended = { caller: currentFiber() }
  try {
    return storage.run(undefined, f)
  } finally {
    suspended = before
  }
}
