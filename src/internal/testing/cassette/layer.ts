import { resolve } from "node:path"
import { fileURLToPath } from "node:url"
import * as Cause from "effect/Cause"
import * as Config from "effect/Config"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { nullDescriptor } from "../../spawner/descriptor.js"
import type { Failure } from "../../spawner/failure.js"
import type { FileRequest } from "../../spawner/job.js"
import { memoryPipe } from "../../spawner/memoryPipe.js"
import type { Service, Spawner } from "../../spawner/spawner.js"
import { wrap } from "../../spawner/wrap.js"
import { CassetteError } from "./error.js"
import { load, save } from "./file.js"
import { type Call, type Cassette, FORMAT, keyOf, VERSION } from "./format.js"
import { layoutOf } from "./ports.js"
import { recordJob } from "./record.js"
import { type Player, replayJob, restoreFailure } from "./replay.js"
import { Scrubber } from "./scrubber.js"
import { Shelf } from "./shelf.js"
import { storeFailure, Tape } from "./tape.js"

/** `"auto"` replays if the file exists and records if not, but never records where `CI` is set. */
export type Mode = "auto" | "record" | "replay"

/** How a cassette is used. */
export interface Options {
  /** `"auto"` by default. */
  readonly mode?: Mode | undefined
  /** Rewrites what varies from run to run, such as a temporary path, in words, variables, directories and input. */
  readonly normalize?: ((text: string) => string) | undefined
  /** The project's directory, which may be elsewhere in a replay. By default, where commands run. */
  readonly root?: string | undefined
}

const sortedBy = <A>(items: ReadonlyArray<A>, key: (item: A) => string): Array<A> =>
  items
    .map((item) => ({ item, key: key(item) }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0))
    .map(({ item }) => item)

/** Nothing is scrubbed until the end, when every secret is known. */
const recording = (
  below: Service,
  path: string,
  scrubber: Scrubber
): Effect.Effect<Partial<Service>, never, Scope.Scope> => {
  const calls: Array<() => Call> = []
  const lookups: Array<readonly [string, Option.Option<string>]> = []
  const refusals: Array<readonly [FileRequest, Failure]> = []
  const cassette = (): Cassette => ({
    format: FORMAT,
    version: VERSION,
    // Sorted, so that the order in which concurrent commands start leaves no trace.
    calls: sortedBy(
      calls.map((call) => call()),
      ({ programs }) => keyOf(programs)
    ),
    lookups: sortedBy(lookups, ([name]) => name).map(([name, found]) => ({
      name: scrubber.word(name),
      path: Option.getOrNull(Option.map(found, (path) => scrubber.output(Buffer.from(path)).toString()))
    })),
    refusals: sortedBy(refusals, ([{ path }]) => path).map(([{ cwd, path }, failure]) => ({
      path: scrubber.path(cwd, path),
      failure: storeFailure(failure, scrubber)
    }))
  })

  const start: Service["start"] = (job) =>
    Effect.suspend(() => {
      const [layout, tape] = [layoutOf(job), new Tape()]
      let failure: Failure | undefined
      scrubber.learn(() => job.secrets)
      for (const { name, endpoint } of layout.ports) {
        if (endpoint._tag === "Pipe" && endpoint.pipe.isSecret) scrubber.learn(() => [tape.textOf(name).trim()])
      }
      calls.push(() => ({
        programs: scrubber.programs(job, layout),
        failure: failure && storeFailure(failure, scrubber),
        turns: failure ? [] : tape.turns(scrubber)
      }))
      return Effect.tapError(recordJob(below, job, layout, tape), (error) => Effect.sync(() => (failure = error)))
    })

  const isWhole = (exit: Exit.Exit<unknown, unknown>): boolean =>
    Exit.isSuccess(exit) || (Cause.isFailure(exit.cause) && !Cause.isDie(exit.cause))
  return Effect.as(
    Effect.addFinalizer((exit) =>
      isWhole(exit)
        ? Effect.zipRight(
            Effect.sync(() => scrubber.settle()),
            save(path, cassette)
          )
        : Effect.void
    ),
    {
      start: (job) => (job.programs.length === 0 ? below.start(job) : start(job)),
      open: (request) =>
        Effect.tapError(below.open(request), (failure) => Effect.sync(() => refusals.push([request, failure]))),
      which: (name, lookup) => Effect.tap(below.which(name, lookup), (found) => lookups.push([name, found]))
    } satisfies Partial<Service>
  )
}

const replaying = (below: Service, path: string, scrubber: Scrubber, cassette: Cassette): Partial<Service> => {
  const miss = (problem: string): Effect.Effect<never> =>
    Effect.die(
      new CassetteError({
        path,
        reason: "Miss",
        message: `${path} ${problem}. Record it again, or use \`normalize\` for what varies`
      })
    )
  const player: Player = { shelf: new Shelf(cassette.calls), scrubber, standIns: new WeakSet(), miss }
  const asked = new Map<string, number>()
  return {
    pipe: Effect.sync(memoryPipe),
    start: (job) =>
      Effect.suspend(() => {
        scrubber.learn(() => job.secrets)
        return job.programs.length === 0 ? Effect.succeed({ children: [], ends: new Map() }) : replayJob(player, job)
      }),
    // A file or its folder may have been the work of a command, which does not run now.
    open: (request) =>
      Effect.catchAll(below.open(request), () => {
        const refusal = cassette.refusals.find(({ path }) => path === scrubber.path(request.cwd, request.path))
        if (refusal) return Effect.fail(restoreFailure(refusal.failure, scrubber))
        const standIn = { ...nullDescriptor }
        player.standIns.add(standIn)
        return Effect.succeed(standIn)
      }),
    which: (name) =>
      Effect.suspend(() => {
        const recorded = cassette.lookups.filter((lookup) => lookup.name === scrubber.word(name))
        const count = asked.get(name) ?? 0
        asked.set(name, count + 1)
        const lookup = recorded[count] ?? recorded.at(-1)
        if (!lookup) return miss(`has no lookup of \`${scrubber.word(name)}\``)
        return Effect.succeed(
          Option.map(Option.fromNullable(lookup.path), (path) => scrubber.restore(Buffer.from(path)).toString())
        )
      })
  }
}

const isCi = Effect.orElseSucceed(
  Config.map(Config.string("CI"), (value) => !["", "0", "false"].includes(value)),
  () => false
)

/**
 * Records what the spawner below it runs, or replays that and starts nothing. A recording is saved when the layer is
 * released, unless the program was interrupted or died.
 */
export const layer = (file: string | URL, options: Options = {}): Layer.Layer<Spawner, CassetteError, Spawner> =>
  wrap((below) =>
    Effect.gen(function* () {
      const { mode = "auto", normalize = (text) => text } = options
      if (!["auto", "record", "replay"].includes(mode)) {
        return yield* Effect.die(
          new Cause.IllegalArgumentException(`a cassette's mode is "auto", "record" or "replay", not ${mode}`)
        )
      }
      const path = resolve(file instanceof URL ? fileURLToPath(file) : file)
      const scrubber = new Scrubber(
        options.root === undefined ? below.directory() : resolve(options.root),
        below.directory,
        normalize
      )
      const cassette = yield* load(path)
      if (cassette && mode !== "record") return replaying(below, path, scrubber, cassette)
      if (mode === "record" || (mode === "auto" && !(yield* isCi))) return yield* recording(below, path, scrubber)
      const why = mode === "auto" ? ", and none is recorded where CI is set" : ""
      return yield* new CassetteError({
        path,
        reason: "Missing",
        message: `there is no cassette at ${path}${why}; record it with mode "record"`
      })
    })
  )
