import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import type { Failure } from "../../failure.js"
import type { Client } from "./client.js"

/** The channels of one connection. Each leads to a shell that waits for a line. */
export interface Channels {
  /** If `hasWaited` is set, the channel was opened in advance, and the server may have closed it since. */
  readonly open: Effect.Effect<{ readonly client: Client; readonly hasWaited: boolean }, Failure, Scope.Scope>
  /** Stops opening channels in advance, for a server that has none to spare. */
  readonly economise: Effect.Effect<void>
}

/**
 * Opening a channel takes two round trips and a login shell. So from the second channel on, the next is opened in
 * advance.
 */
export const withNextChannel = (
  start: Effect.Effect<Client, Failure, Scope.Scope>
): Effect.Effect<Channels, never, Scope.Scope> =>
  Effect.map(Effect.scope, (owner) => {
    let next: { readonly client: Client; readonly close: Effect.Effect<void> } | undefined
    let [opened, isRefilling, isFrugal] = [0, false, false]

    const refill = Effect.gen(function* () {
      if (++opened < 2 || next || isRefilling || isFrugal) return
      isRefilling = true
      const scope = yield* Scope.fork(owner, ExecutionStrategy.sequential)
      const close = Scope.close(scope, Exit.void)
      const started = yield* Effect.option(Scope.extend(start, scope))
      if (Option.isNone(started) || isFrugal) yield* close
      else next = { client: started.value, close }
      isRefilling = false
    })

    const take = (): typeof next => {
      const taken = next
      next = undefined
      return taken
    }

    const open = Effect.gen(function* () {
      const taken = take()
      if (taken) yield* Scope.addFinalizer(yield* Effect.scope, taken.close)
      const client = taken?.client ?? (yield* start)
      yield* refill
      return { client, hasWaited: taken !== undefined }
    })

    const economise = Effect.suspend(() => {
      isFrugal = true
      return take()?.close ?? Effect.void
    })
    return { open: Effect.uninterruptible(open), economise }
  })
