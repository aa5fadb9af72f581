import * as Effect from "effect/Effect"
import type { Concurrency } from "effect/Types"
import type { ErrorOf, ValueOf } from "../command/body.js"
import { type CmdResult, skip } from "../command/result/result.js"
import { run } from "../command/run.js"
import type { Command } from "../command/service.js"
import type { Spawner } from "../spawner/spawner.js"
import { layer } from "../spawner/ssh/layer.js"
import { nameOf, type Options } from "../spawner/ssh/options.js"

/** How many hosts to work on at once, and the options that they share. */
export interface ForEachOptions extends Omit<Options, "host"> {
  /** One by default, as in `Effect.forEach`. */
  readonly concurrency?: Concurrency | undefined
  /** Once a host has failed, no further one is started: each gives a `Skip` result. Those under way finish. */
  readonly stopOnFailure?: boolean | undefined
}

/** A host's `undefined` leaves the shared value in place. */
const over = <Own extends object>(shared: object | undefined, own: Own): Own =>
  ({ ...shared, ...Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined)) }) as Own

const optionsOf = (host: string | Options): Options => (typeof host === "object" && host !== null ? host : { host })

/**
 * Runs an Effect once on each host, as a command named after it, and gives the results in the hosts' order. A host
 * that fails gives an `Error` result, and does not stop the rest unless `stopOnFailure` is set.
 */
export const forEach = <Host extends string | Options, A, E, R>(
  hosts: Iterable<Host>,
  effect: Effect.Effect<A, E, R> | ((host: Host) => Effect.Effect<A, E, R>),
  { concurrency, stopOnFailure, ...shared }: ForEachOptions = {}
): Effect.Effect<Array<CmdResult<ValueOf<A>, E | ErrorOf<A>>>, never, Command | Exclude<R, Spawner>> =>
  Effect.suspend(() => {
    let failed: string | undefined
    const visit = (host: Host) => {
      const own = optionsOf(host)
      const body = Effect.suspend(() => (Effect.isEffect(effect) ? effect : effect(host)))
      const options = { ...over(shared, own), options: over(shared.options, own.options ?? {}) }
      return Effect.map(run(nameOf(own), Effect.provide(body, layer(options))), (result) => {
        if (stopOnFailure && result.status === "Error") failed ??= nameOf(own)
        return result
      })
    }
    const pass = (host: Host) => run(nameOf(optionsOf(host)), Effect.succeed(skip(`${failed} failed`)))
    return Effect.forEach(
      // A lone name would otherwise be taken letter by letter.
      typeof hosts === "string" ? [hosts as Host] : hosts,
      (host) => Effect.suspend((): ReturnType<typeof visit> => (failed === undefined ? visit(host) : pass(host))),
      { concurrency }
    )
  })
