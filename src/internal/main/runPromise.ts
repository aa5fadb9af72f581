import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as FiberId from "effect/FiberId"
import * as Runtime from "effect/Runtime"
import * as Scope from "effect/Scope"
import { mustBeEffect } from "../command/given.js"
import { currentBody } from "../command/running/asyncBody.js"
import { Shell } from "../shell/service.js"
import * as Tags from "../spawner/platform/tags.js"
import { provideSecrets } from "../spawner/secrets.js"
import { Spawner } from "../spawner/spawner.js"
import { type Services, services } from "./layer.js"

/** Provides those of `NodeExec.layer`'s services that `given` lacks. */
const completing = <A, E>(
  effect: Effect.Effect<A, E, Services>,
  given: Context.Context<never>
): Effect.Effect<A, E> => {
  if ([Spawner, Shell, Tags.FileSystem, Tags.Path].every(({ key }) => given.unsafeMap.has(key)))
    return effect as Effect.Effect<A, E>
  return provideSecrets(
    Effect.scopedWith((scope) =>
      Effect.flatMap(Scope.extend(services(), scope), (context) =>
        Effect.provide(effect, Context.merge(context, given))
      )
    )
  )
}

/**
 * Runs an Effect from `async` code. If the Effect fails, the promise rejects with the typed error itself. Inside a
 * step's body, the Effect uses that step's services and does not outlive the step. Elsewhere, it gets `NodeExec.layer`.
 *
 * @example
 * ```ts
 * import { $, Exec, NodeExec } from "effect-cmd"
 *
 * const branch = await NodeExec.runPromise(Exec.text($`git branch --show-current`))
 * ```
 */
export const runPromise = <A, E>(
  effect: Effect.Effect<A, E, Services>,
  { signal }: { readonly signal?: AbortSignal | undefined } = {}
): Promise<A> => {
  const body = currentBody()
  const runtime = body?.runtime ?? Runtime.defaultRuntime
  const given = mustBeEffect("NodeExec.runPromise", effect)
  const work = signal?.aborted || body?.isCancelled ? Effect.interrupt : completing(given, runtime.context)
  const fiber = Runtime.runFork(runtime)(Effect.exit(Effect.interruptible(work)))
  const interrupt = (): void => fiber.unsafeInterruptAsFork(FiberId.none)
  signal?.addEventListener("abort", interrupt)
  body?.fibers.add(fiber)
  const promise = new Promise<A>((resolve, reject) =>
    fiber.addObserver((outer) => {
      signal?.removeEventListener("abort", interrupt)
      body?.fibers.delete(fiber)
      const exit = Exit.flatten(outer)
      if (Exit.isSuccess(exit)) return resolve(exit.value)
      const isAborted = signal?.aborted && Cause.isInterruptedOnly(exit.cause)
      reject(isAborted ? signal.reason : Cause.originalError(Cause.squash(exit.cause)))
      // The step has already failed or been interrupted, so nothing may be left to handle this rejection.
      if (body?.isCancelled) void Promise.resolve().then(() => promise.catch(() => {}))
    })
  )
  return promise
}
