import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { dual } from "effect/Function"
import * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { planOf } from "../exec/exec.js"
import { applyPresets } from "../exec/modifiers/defaults.js"
import { stdout } from "../exec/modifiers/descriptors.js"
import type { Target } from "../exec/modifiers/redirect.js"
import { fromTask } from "../exec/stage.js"
import type { ByteSink, Place } from "../plan/redirect.js"
import { directoryOf, resolve } from "../plan/resolve/resolve.js"
import type { ExecError } from "../run/errors/errors.js"
import { explainFailure } from "../run/errors/explain.js"
import { regionIn } from "../run/region.js"
import type { Runs } from "../run/runners/collect.js"
import { streamOf } from "../spawner/descriptor.js"
import { spawnerIn } from "../spawner/dryRun.js"
import { Failure } from "../spawner/failure.js"
import { memoryPipe } from "../spawner/memoryPipe.js"
import { secretsIn } from "../spawner/secrets.js"
import type { Spawner } from "../spawner/spawner.js"

/**
 * Runs a sink once for a whole region. Each command gets a sink that writes to the shared one, and fails if that has
 * failed.
 */
const shareSink = (sink: ByteSink) =>
  Effect.gen(function* () {
    const pipe = memoryPipe()
    const consume = Effect.ensuring(Stream.run(streamOf(pipe.read.read), sink), pipe.read.close)
    const fiber = yield* Effect.forkScoped(consume)
    const write = (bytes: Uint8Array) =>
      Effect.tap(pipe.write.write(bytes), (isWanted) => (isWanted ? Effect.void : Fiber.join(fiber)))
    return { sink: Sink.forEachWhile(write), end: Effect.zipRight(pipe.write.close, Fiber.join(fiber)) }
  })

const redirected = <A, E, R>(effect: Effect.Effect<A, E, R>, target: Target<unknown, unknown>) =>
  Effect.gen(function* () {
    const context = yield* Effect.context<Spawner>()
    const spawner = spawnerIn(context)
    const plan = planOf(
      stdout(
        fromTask(["Shell.out"], () => Effect.succeed(0)),
        target
      )
    )
    const { root, secrets: own, problem } = resolve(plan, regionIn(context))
    const secrets = secretsIn(context)
    secrets.add(own)
    const explain = (failure: Failure): ExecError => explainFailure({ spawner, secrets }, root, failure)
    if (problem !== undefined) return yield* explain(new Failure("InvalidArgument", problem))

    const ends: Array<Effect.Effect<unknown, unknown>> = []
    const open = (place: Place): Effect.Effect<Place, ExecError, unknown> => {
      if (place._tag === "Tee")
        return Effect.map(Effect.forEach(place.places, open), (places) => ({ ...place, places }))
      if (place._tag === "Sink") {
        return Effect.map(shareSink(place.sink), ({ sink, end }) => {
          ends.push(Effect.mapError(end, (error) => (error instanceof Failure ? explain(error) : error)))
          return { ...place, sink }
        })
      }
      if (place._tag !== "File") return Effect.succeed(place)
      const { path, options } = place
      const opening = spawner.open({
        path,
        options,
        mode: "write",
        cwd: directoryOf(root.settings),
        umask: root.settings.umask
      })
      return Effect.mapBoth(opening, {
        onFailure: explain,
        onSuccess: (descriptor) => ({ _tag: "Opened" as const, descriptor })
      })
    }

    const redirections = yield* Effect.forEach(plan.redirections, (each) =>
      Effect.map(open(each.place), (place) => ({ ...each, place }))
    )
    const inside = applyPresets(effect, { general: { settings: {}, redirections } })
    return { inside: Effect.tapError(inside, () => Effect.ignore(Effect.all(ends))), ends }
  })

/** Redirects the stdout of the commands in `effect`, as `{ …; } >file` does: a file is opened once, and a sink run once. */
export const out: {
  <E2 = never, R2 = never>(target: Target<E2, R2>): <A, E, R>(effect: Effect.Effect<A, E, R>) => Runs<A, E | E2, R | R2>
  <A, E, R, E2 = never, R2 = never>(effect: Effect.Effect<A, E, R>, target: Target<E2, R2>): Runs<A, E | E2, R | R2>
} = dual(2, <A, E, R>(effect: Effect.Effect<A, E, R>, target: Target<unknown, unknown>) =>
  // `effect` does not get this scope, because its own resources must not be released here.
  Effect.scopedWith((scope) =>
    Effect.flatMap(Scope.extend(redirected(effect, target), scope), ({ inside, ends }) =>
      Effect.zipLeft(inside, Effect.all(ends))
    )
  )
)
