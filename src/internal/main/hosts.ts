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
  /**
   * After a host fails, start no more hosts. Each remaining host gets a `Skip` result. Hosts that have started finish.
   */
  readonly stopOnFailure?: boolean | undefined
}

/** A host's option that is `undefined` does not override the shared option. */
const over = <Own extends object>(shared: object | undefined, own: Own): Own =>
  ({ ...shared, ...Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined)) }) as Own

const optionsOf = (host: string | Options): Options => (typeof host === "object" && host !== null ? host : { host })

/**
 * Runs an Effect once on each host, as a step named after the host. Returns the results in the order of the hosts. A
 * host that fails gets an `Error` result, and does not stop the others unless `stopOnFailure` is set.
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
      // A single string would otherwise be iterated character by character.
      typeof hosts === "string" ? [hosts as Host] : hosts,
      (host) => Effect.suspend((): ReturnType<typeof visit> => (failed === undefined ? visit(host) : pass(host))),
      { concurrency }
    )
  })
