import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { nullDescriptor } from "../../spawner/descriptor.js"
import { memoryPipe } from "../../spawner/memoryPipe.js"
import type { Service } from "../../spawner/spawner.js"
import { CassetteError } from "./error.js"
import type { Cassette } from "./format.js"
import { RecordedCalls } from "./recordedCalls.js"
import { type Player, replayJob, restoreFailure } from "./replayJob.js"
import type { Scrubber } from "./scrubber.js"

/** A spawner that answers from a cassette. `below` only opens the files of redirects. */
export const replayingSpawner = (
  below: Service,
  path: string,
  scrubber: Scrubber,
  cassette: Cassette
): Partial<Service> => {
  const miss = (problem: string): Effect.Effect<never> =>
    Effect.die(
      new CassetteError({
        path,
        reason: "Miss",
        message: `${path} ${problem}. Record it again, or use \`normalize\` for what varies`
      })
    )
  const player: Player = { recorded: new RecordedCalls(cassette.calls), scrubber, absentFiles: new WeakSet(), miss }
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
        const absent = { ...nullDescriptor }
        player.absentFiles.add(absent)
        return Effect.succeed(absent)
      }),
    which: (given) =>
      Effect.suspend(() => {
        const name = scrubber.word(given)
        const recorded = cassette.lookups.filter((lookup) => lookup.name === name)
        const count = asked.get(name) ?? 0
        asked.set(name, count + 1)
        const lookup = recorded[count] ?? recorded.at(-1)
        if (!lookup) return miss(`has no lookup of \`${name}\``)
        return Effect.succeed(Option.map(Option.fromNullable(lookup.path), (path) => scrubber.restoreText(path)))
      })
  }
}
