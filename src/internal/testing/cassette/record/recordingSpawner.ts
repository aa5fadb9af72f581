import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Failure } from "../../../spawner/failure.js"
import type { FileRequest } from "../../../spawner/job.js"
import type { Service } from "../../../spawner/spawner.js"
import { save } from "../file.js"
import { type Call, type Cassette, FORMAT, keyOf, VERSION } from "../format.js"
import { layoutOf } from "../ports.js"
import type { Scrubber } from "../scrub/scrubber.js"
import { recordJob } from "./recordJob.js"
import { storeFailure, Transcript } from "./transcript.js"

const sortedBy = <A>(items: ReadonlyArray<A>, key: (item: A) => string): Array<A> =>
  items
    .map((item) => ({ item, key: key(item) }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0))
    .map(({ item }) => item)

/** A spawner that saves what `below` does. Nothing is scrubbed until the end, when every secret is known. */
export const recordingSpawner = (
  below: Service,
  path: string,
  scrubber: Scrubber
): Effect.Effect<Partial<Service>, never, Scope.Scope> => {
  const calls: Array<() => Call> = []
  /** A job may gain secrets while it runs, so they are read only when the cassette is saved. */
  const secrets: Array<() => ReadonlyArray<string>> = []
  const lookups: Array<readonly [string, Option.Option<string>]> = []
  const refusals: Array<readonly [FileRequest, Failure]> = []
  const cassette = (): Cassette => ({
    format: FORMAT,
    version: VERSION,
    // Sorted, so that the file does not depend on the order in which concurrent commands start.
    calls: sortedBy(
      calls.map((call) => call()),
      ({ programs }) => keyOf(programs)
    ),
    lookups: sortedBy(lookups, ([name]) => scrubber.word(name)).map(([name, found]) => ({
      name: scrubber.word(name),
      path: Option.getOrNull(Option.map(found, (path) => scrubber.outputText(path)))
    })),
    refusals: sortedBy(refusals, ([{ cwd, path }]) => scrubber.word(scrubber.absolute(cwd, path))).map(
      ([{ cwd, path }, failure]) => ({
        path: scrubber.word(scrubber.absolute(cwd, path)),
        failure: storeFailure(failure, scrubber)
      })
    )
  })

  const start: Service["start"] = (job) =>
    Effect.suspend(() => {
      const [layout, transcript] = [layoutOf(job), new Transcript()]
      let failure: Failure | undefined
      secrets.push(() => job.secrets)
      for (const { name, endpoint } of layout.ports) {
        if (endpoint._tag === "Pipe" && endpoint.pipe.isSecret) secrets.push(() => [transcript.textOf(name).trim()])
      }
      calls.push(() => ({
        programs: scrubber.programs(job, layout),
        failure: failure && storeFailure(failure, scrubber),
        turns: failure ? [] : transcript.turns(scrubber)
      }))
      return Effect.tapError(recordJob(below, job, layout, transcript), (error) => Effect.sync(() => (failure = error)))
    })

  const isWhole = (exit: Exit.Exit<unknown, unknown>): boolean =>
    Exit.isSuccess(exit) || (Cause.isFailure(exit.cause) && !Cause.isDie(exit.cause))
  return Effect.as(
    Effect.addFinalizer((exit) =>
      isWhole(exit)
        ? Effect.zipRight(
            Effect.sync(() => scrubber.secrets.add(secrets.flatMap((source) => source()))),
            save(path, cassette)
          )
        : Effect.void
    ),
    {
      hasChannels: false,
      start: (job) => (job.programs.length === 0 ? below.start(job) : start(job)),
      open: (request) =>
        Effect.tapError(below.open(request), (failure) => Effect.sync(() => refusals.push([request, failure]))),
      which: (name, lookup) =>
        Effect.tap(below.which(name, lookup), (found) => Effect.sync(() => lookups.push([name, found])))
    } satisfies Partial<Service>
  )
}
