import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { nullDescriptor } from "../../../spawner/descriptor.js"
import { memoryPipe } from "../../../spawner/memoryPipe.js"
import type { Service } from "../../../spawner/spawner.js"
import { CassetteError } from "../error.js"
import type { Cassette, StoredFailure } from "../format.js"
import { Patterns } from "../scrub/patterns.js"
import type { Scrubber } from "../scrub/scrubber.js"
import { RecordedCalls } from "./recordedCalls.js"
import { type Player, replayJob, restoreFailure } from "./replayJob.js"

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
  const player: Player = { recorded: RecordedCalls.of(cassette.calls), scrubber, absentFiles: new WeakSet(), miss }
  const refusals = new Patterns<StoredFailure>()
  for (const { path, failure } of cassette.refusals) refusals.ensure(path, () => failure)
  const lookups = new Patterns<{ readonly paths: Array<string | null>; asked: number }>()
  for (const { name, path } of cassette.lookups) lookups.ensure(name, () => ({ paths: [], asked: 0 })).paths.push(path)
  // A name or a path brings no secrets of its own, so the unmasked text is tried first.
  const find = <V>(patterns: Patterns<V>, text: string): V | undefined =>
    scrubber
      .readings(text)
      .toReversed()
      .flatMap((reading) => patterns.find([reading], scrubber.secrets))[0]
  return {
    hasChannels: false,
    pipe: Effect.sync(memoryPipe),
    start: (job) =>
      Effect.suspend(() => {
        scrubber.addStandIns(job.secrets)
        return job.programs.length === 0 ? Effect.succeed({ children: [], ends: new Map() }) : replayJob(player, job)
      }),
    // The file or its folder may have been made by a command, and no command runs in a replay.
    open: (request) =>
      Effect.catchAll(below.open(request), () => {
        const refusal = find(refusals, scrubber.absolute(request.cwd, request.path))
        if (refusal) return Effect.fail(restoreFailure(refusal, scrubber))
        const absent = { ...nullDescriptor }
        player.absentFiles.add(absent)
        return Effect.succeed(absent)
      }),
    which: (given) =>
      Effect.suspend(() => {
        const lookup = find(lookups, given)
        if (!lookup) return miss(`has no lookup of \`${scrubber.word(given)}\``)
        const found = lookup.paths[Math.min(lookup.asked++, lookup.paths.length - 1)]
        return Effect.succeed(Option.map(Option.fromNullable(found), (path) => scrubber.restoreText(path)))
      })
  }
}
