import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import { hasProperty } from "effect/Predicate"
import type * as Redacted from "effect/Redacted"
import * as Stream from "effect/Stream"
import { isWindows } from "../plan/paths.js"
import { type Plan, withProblem } from "../plan/plan.js"
import type { Place } from "../plan/redirect.js"
import { resolve } from "../plan/resolve/resolve.js"
import { showPlan } from "../plan/show.js"
import { type Batch, Batcher, halves, posixLimit, problemWithItem, windowsLimit } from "../plan/words/batches.js"
import { SpawnError } from "../run/errors/errors.js"
import { explainFailure, wasPassedOn } from "../run/errors/explain.js"
import { brief } from "../run/errors/messages.js"
import type { Output } from "../run/output/output.js"
import { regionIn } from "../run/region.js"
import { collect, type Runs } from "../run/runners/collect.js"
import { Failure } from "../spawner/failure.js"
import { secretsIn } from "../spawner/secrets.js"
import { Spawner } from "../spawner/spawner.js"
import { isBytes } from "../text/realms.js"
import { type Exec, planOf } from "./exec.js"
import { isForeignSource, valuesOf } from "./foreign/source.js"
import { overlapping } from "./overlap.js"

/** One argument that `Exec.xargs` appends. */
export type XargsItem = string | number | bigint | URL | Redacted.Redacted<string>

/** The items that `Exec.xargs` appends. A plain string is refused, because each character would become an item. */
export type XargsItems<E = never, R = never> =
  (Iterable<XargsItem> & object) | AsyncIterable<XargsItem> | Stream.Stream<XargsItem, E, R>

/** How `Exec.xargs` makes and runs its batches. */
export interface XargsOptions {
  /** How many batches run at once. The default is 1. */
  readonly concurrency?: number | "unbounded" | undefined
  /** The largest number of items in one batch. By default, a batch has as many as fit. */
  readonly maxArgs?: number | undefined
}

const isCount = (value: unknown): boolean => Number.isInteger(value) && (value as number) >= 1
const isStream = (items: unknown): items is Stream.Stream<unknown, unknown> => hasProperty(items, Stream.StreamTypeId)

const empties = (place: Place): boolean =>
  place._tag === "Tee" ? place.places.some(empties) : place._tag === "File" && !place.options.append

const problemWith = (plan: Plan, items: unknown, options: XargsOptions): string | undefined => {
  if (typeof options !== "object") return "needs options such as { maxArgs: 100 }"
  const { concurrency = 1, maxArgs = 1 } = options
  if (plan.body._tag !== "Program") return 'needs one program; for a pipeline, use Exec.shell with "$@"'
  if (plan.redirections.some(({ mode, place }) => mode === "write" && empties(place))) {
    return "would have each batch empty the file that it writes to; use { append: true }, or Shell.out around it"
  }
  if (concurrency !== "unbounded" && !isCount(concurrency)) return 'needs a concurrency of 1 or more, or "unbounded"'
  if (!isCount(maxArgs)) return "needs a whole number of 1 or more as maxArgs"
  if (Effect.isEffect(items)) return "cannot take an Effect as its items; yield* it first, or use Exec.streamLines"
  if (isBytes(items) || !(isStream(items) || isForeignSource(items))) return "needs an iterable or a Stream of items"
  if (!Array.isArray(items)) return undefined
  for (const [index, item] of items.entries()) {
    const problem = problemWithItem(item, index)
    if (problem) return problem
  }
  return undefined
}

const failWith = (plan: Plan, failure: Failure): Runs<never, never, never> =>
  Effect.flatMap(Effect.context<Spawner>(), (context) => {
    const { root, secrets: own } = resolve(plan, regionIn(context))
    const secrets = secretsIn(context)
    secrets.add(own)
    return Effect.flatMap(Spawner, (spawner) => Effect.fail(explainFailure({ spawner, secrets }, root, failure)))
  })

/**
 * Shortens each command, or an `Output` would keep all the items of its batch in memory. The text is copied, because a
 * slice keeps the whole string alive.
 */
const withBriefCommands = (output: Output): Output =>
  Object.assign(output, {
    stages: output.stages.map((stage) => ({ ...stage, command: Buffer.from(brief(stage.command, 200)).toString() }))
  })

/**
 * Only the operating system knows how much room the environment leaves for arguments, especially on another host. So a
 * batch that it refuses is split in half, and later batches of that size are split without trying them first.
 */
const runnerOf = (plan: Plan): ((batch: Batch) => Runs<Array<Output>, unknown, unknown>) => {
  const parts = plan.body._tag === "Program" ? plan.body.parts : []
  let room = Number.POSITIVE_INFINITY
  const inHalves = (batch: Batch) => Effect.map(Effect.forEach(halves(batch), run), (outputs) => outputs.flat())
  const run = (batch: Batch): Runs<Array<Output>, unknown, unknown> => {
    const { words, size, first } = batch
    if (size > room && words.length > 1) return inHalves(batch)
    return Effect.matchEffect(collect({ ...plan, body: { _tag: "Program", parts: [...parts, ...words] } }), {
      onSuccess: (output) => Effect.succeed([withBriefCommands(output)]),
      onFailure: (error) => {
        if (!(error instanceof SpawnError) || error.reason !== "TooLong" || wasPassedOn(error))
          return Effect.fail(error)
        const { command, cwd, code, reason } = error
        const message = `${error.message}\n  item ${first + 1} of Exec.xargs does not fit even in a batch of its own`
        if (words.length === 1) return Effect.fail(new SpawnError({ command, cwd, code, reason, message }))
        room = Math.min(room, size * 0.75)
        return inHalves(batch)
      }
    })
  }
  return run
}

const runBatches = (plan: Plan, items: unknown, options: XargsOptions): Runs<Array<Output>, unknown, unknown> => {
  const refuse = (problem: string) => Effect.map(collect(withProblem(plan, `Exec.xargs ${problem}`)), Array.of<Output>)
  const problem = plan.problem ?? problemWith(plan, items, options)
  if (problem !== undefined) return refuse(problem)
  const batcher = new Batcher(isWindows() ? windowsLimit(showPlan(plan)) : posixLimit, options.maxArgs)
  const values = isStream(items) ? items : valuesOf(items as object, "the source of its items")
  const batches = Stream.concat(
    Stream.map(values, (item) => batcher.add(item)),
    Stream.suspend(() => Stream.make(batcher.flush()))
  ).pipe(
    Stream.filter((batch) => batch !== undefined),
    Stream.takeUntil((batch) => typeof batch === "string")
  )
  const run = runnerOf(plan)
  const { concurrency = 1 } = options
  const most = concurrency === "unbounded" ? Number.MAX_SAFE_INTEGER : concurrency
  const outputs = overlapping(batches, most, (batch) => (typeof batch === "string" ? refuse(batch) : run(batch)))
  return Effect.matchEffect(outputs, {
    onSuccess: (all) => Effect.succeed(all.flat()),
    onFailure: (error) => (error instanceof Failure ? failWith(plan, error) : Effect.fail(error))
  })
}

/**
 * Runs the command with the items appended, in batches that fit the system's limit on arguments. Returns the `Output`
 * of each batch, in order. With no items, nothing runs.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Exec } from "effect-cmd"
 *
 * const main = Effect.gen(function* () {
 *   const files = yield* Exec.lines($`git ls-files`)
 *   yield* Exec.xargs($`prettier --check --`, files, { concurrency: 4 })
 * })
 * ```
 */
export const xargs: {
  <E2 = never, R2 = never>(
    items: XargsItems<E2, R2>,
    options?: XargsOptions
  ): <E, R>(self: Exec<E, R>) => Runs<Array<Output>, E | E2, R | R2>
  <E, R, E2 = never, R2 = never>(
    self: Exec<E, R>,
    items: XargsItems<E2, R2>,
    options?: XargsOptions
  ): Runs<Array<Output>, E | E2, R | R2>
} = dual(
  (given) => given.length > 1 && (typeof given[0] === "function" || Effect.isEffect(given[0])),
  (self: Exec, items: unknown, options?: XargsOptions) => {
    const plan = planOf(self)
    return Effect.suspend(() => runBatches(plan, items, options ?? {}))
  }
)
