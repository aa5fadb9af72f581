import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type { Plan } from "../../plan/plan.js"
import { firstWords, resolve } from "../../plan/resolve/resolve.js"
import { Failure } from "../../spawner/failure.js"
import { secretsIn } from "../../spawner/secrets.js"
import { Spawner } from "../../spawner/spawner.js"
import type { ExecError } from "../errors/errors.js"
import { explainFailure } from "../errors/explain.js"
import { regionIn } from "../region.js"
import { lookupOf } from "../supervisor/job.js"

/** Finds the path of a plan's program. Aliases and prefixes are ignored, since they would name another program. */
export const lookUp = (plan: Plan): Effect.Effect<Option.Option<string>, ExecError, Spawner> =>
  Effect.contextWithEffect((context: Context.Context<Spawner>) => {
    const spawner = Context.get(context, Spawner)
    const { region } = regionIn(context)
    const { root, secrets: own, problem } = resolve(plan, { region, isLookup: true })
    const secrets = secretsIn(context)
    secrets.add(own)
    const found =
      problem === undefined
        ? spawner.which(firstWords(root)[0] ?? "", lookupOf(root.settings))
        : Effect.fail(new Failure("InvalidArgument", problem))
    return Effect.mapError(found, (failure) => explainFailure({ spawner, secrets }, root, failure))
  })
