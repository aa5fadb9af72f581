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

/** The part of a step's frame that the code inside the step uses. */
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

/** The step that the code now running belongs to. */
export const currentFrame = (): Capturer | undefined => {
  const fiber = currentFiber()
  // A fiber that resumes inside `uncaptured`, woken by a key or a reporter, still prints for its own step.
  if (suspended && (fiber === suspended.caller || !resumesAtOnce)) return undefined
  if (fiber?.currentContext.unsafeMap.has(ServiceKey)) return frameOf(fiber)
  const frame = storage.getStore()
  // A fiber without the service either comes from the body's own `Effect.runPromise`, or is an older, unrelated fiber
  // that the body woke.
  return fiber && frame && fiber.id().id < frame.command.id ? undefined : frame
}

/**
 * A fiber resumes in the async context of whatever woke it, so entering the storage once is not enough. A tracer's
 * `context` is called around each operation of a fiber, and can enter the right storage every time.
 */
const tracking = (tracer: Tracer.Tracer): Tracer.Tracer => {
  const tracker = aroundSteps(tracer, (step, fiber) => {
    const frame = frameOf(fiber)
    return storage.getStore() === frame ? step() : storage.run(frame, step)
  })
  trackers.set(tracker, tracer)
  return tracker
}

/** The tracer that the script itself has chosen. */
export const programsTracer: Effect.Effect<Tracer.Tracer> = Effect.tracerWith((tracer) =>
  Effect.succeed(trackers.get(tracer) ?? tracer)
)

/**
 * Assigns the promises and callbacks that an Effect starts to the Effect's step, or to no step if it is outside one.
 */
export const tracked = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.tracerWith((tracer) => (trackers.has(tracer) ? effect : Effect.withTracer(effect, tracking(tracer))))

/** Captures what the Effect prints as this frame's output. With no frame, the output is not captured. */
export const within = <A, E, R>(effect: Effect.Effect<A, E, R>, frame: Capturer | undefined): Effect.Effect<A, E, R> =>
  effect.pipe(Effect.provideService(CurrentFrame, frame), Effect.provideService(EnclosingCommand, frame), tracked)

/** Calls `f` so that no step captures what it prints, whether at once or from a callback. */
export const uncaptured = <A>(f: () => A): A => {
  const before = suspended
  suspended = { caller: currentFiber() }
  try {
    return storage.run(undefined, f)
  } finally {
    suspended = before
  }
}
