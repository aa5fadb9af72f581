import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Scope from "effect/Scope"
import { ForegroundCount } from "../main/foregroundCount.js"
import { layer, type Services } from "../main/layer.js"
import { type Enclosing, EnclosingCommand, LendInterrupt } from "../run/enclosing.js"
import { currentSecrets } from "../spawner/secrets.js"
import type { Secrets } from "../text/secrets/secrets.js"

export type Runnable<A> = Effect.Effect<A, unknown, Services | Scope.Scope>

export interface Session {
  /** Rejects with the failure itself. */
  readonly run: <A>(effect: Runnable<A>) => Promise<A>
  /** Takes the secrets that the session has used out of a text. */
  readonly mask: (text: string) => string
  /** It grows whenever `mask` learns a secret. */
  readonly secretCount: () => number
  /** Whether Ctrl-C belongs to a foreground program. */
  readonly isLent: () => boolean
  /** Interrupts every Effect that `run` has started, and waits for them to end. */
  readonly interrupt: () => Promise<void>
  readonly close: () => Promise<void>
}

/** One shell and one scope, for all that is entered. */
export const makeSession = (enclosing: Enclosing): Session => {
  const foreground = new ForegroundCount()
  let secrets: Secrets | undefined
  const own = Effect.zipWith(Effect.scope, currentSecrets, (scope, current) => {
    secrets = current
    return Context.make(Scope.Scope, scope).pipe(
      Context.add(EnclosingCommand, enclosing),
      Context.add(LendInterrupt, foreground.lend)
    )
  })
  const runtime = ManagedRuntime.make(Layer.provideMerge(Layer.scopedContext(own), layer))
  const running = new Set<Fiber.RuntimeFiber<unknown, unknown>>()
  const interrupt = () => Effect.runPromise(Fiber.interruptAll([...running]))

  return {
    run: (effect) =>
      new Promise((resolve, reject) => {
        if (!Effect.isEffect(effect)) throw new TypeError("run takes an Effect, such as sh.ls() or Exec.text(sh.ls())")
        const fiber = runtime.runFork(effect)
        running.add(fiber)
        fiber.addObserver((exit) => {
          running.delete(fiber)
          if (Exit.isSuccess(exit)) resolve(exit.value)
          else reject(Cause.originalError(Cause.squash(exit.cause)))
        })
      }),
    mask: (text) => secrets?.mask(text) ?? text,
    secretCount: () => secrets?.size ?? 0,
    isLent: () => foreground.isLent,
    interrupt,
    close: () => interrupt().then(() => runtime.dispose())
  }
}
