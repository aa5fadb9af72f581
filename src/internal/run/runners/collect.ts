import { constants } from "node:buffer"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Scope from "effect/Scope"
import type { Plan } from "../../plan/plan.js"
import type { Spawner } from "../../spawner/spawner.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import { EnclosingCommand, LendInterrupt } from "../enclosing.js"
import type { ExecError } from "../errors/errors.js"
import { explainOverflow } from "../errors/explain.js"
import { DEFAULT_LIMIT, TAIL } from "../output/buffer.js"
import type { Output } from "../output/output.js"
import { execute, type Result } from "../supervisor/execute.js"
import { prepareRun } from "../supervisor/prepare.js"
import type { RunMode } from "../supervisor/state.js"

/** What a runner gives. */
export type Runs<A, E, R> = Effect.Effect<A, ExecError | E, Spawner | R>

const whole: RunMode = {
  standard: "capture",
  shown: ["stdout", "stderr"],
  lifetime: "awaited",
  prefersText: true,
  limitOf: (_, { maxOutput }) => maxOutput ?? DEFAULT_LIMIT
}

const stdoutTaken: RunMode = { ...whole, shown: ["stderr"], taken: ["stdout"] }
const statusOnly: RunMode = { ...whole, limitOf: (_, { maxOutput }) => maxOutput ?? TAIL }

const runAs = <E, R>(plan: Plan, mode: RunMode): Runs<Output, E, R> =>
  Effect.flatMap(prepareRun(plan, mode), (run) => Effect.map(execute<E>(run), ({ output }) => output))

export const collect = <E, R>(plan: Plan): Runs<Output, E, R> => runAs(plan, whole)

export const collectBytes = <E, R>(plan: Plan): Runs<Uint8Array, E, R> =>
  Effect.map(runAs<E, R>(plan, { ...stdoutTaken, prefersText: false }), (output) => output.stdoutBytes)

export interface Text {
  readonly text: string
  /** Without its final line break. */
  readonly trimmed: string
  readonly separator: string | undefined
  readonly command: () => string
  /** What must not be shown if it is quoted. */
  readonly secrets: Secrets
}

export const collectText = <E, R>(plan: Plan, isSecret = false): Runs<Text, E, R> =>
  Effect.flatMap(prepareRun(plan, { ...stdoutTaken, isSecret }), (run) =>
    Effect.flatMap(execute<E>(run), ({ output }) => {
      const buffer = run.captured.buffer("stdout")
      if (!buffer.fitsInString) {
        const limit = constants.MAX_STRING_LENGTH
        return Effect.fail(explainOverflow(run, { _tag: "Overflow", stream: "stdout", limit, of: "string" }, output))
      }
      if (isSecret) run.addSecret(output.stdout)
      return Effect.succeed({
        text: buffer.text,
        trimmed: buffer.trimmedText,
        separator: run.context.root.node.settings.lineSeparator,
        command: () => run.commandOf(run.context.root),
        secrets: run.secrets
      })
    })
  )

/** No exit code or signal is a failure here. */
export const collectStatus = <E, R>(plan: Plan): Runs<Result, E, R> =>
  Effect.flatMap(prepareRun(plan, statusOnly), (run) => execute<E>(run, false))

export const runForeground = <E, R>(plan: Plan): Runs<Output, E, R> =>
  Effect.gen(function* () {
    const enclosing = yield* EnclosingCommand
    const lendInterrupt = yield* LendInterrupt
    const attached = runAs<E, R>(plan, { ...whole, standard: "inherit" })
    const lent = enclosing ? enclosing.lendTerminal(attached) : attached
    if (!lendInterrupt) return yield* lent
    // The child had the say over Ctrl-C. If it chose to die of it, this program follows, as a shell script does.
    const diedOfCtrlC = (end: unknown): boolean => (end as Partial<Output> | undefined)?.signal === "SIGINT"
    const ended = yield* Effect.scopedWith((scope) =>
      Effect.zipRight(Scope.extend(lendInterrupt, scope), Effect.either(lent))
    )
    return yield* diedOfCtrlC(Either.merge(ended)) ? Effect.interrupt : ended
  })

/** Gives the pid. Nothing of this program stays attached to the process. */
export const runDetached = <E, R>(plan: Plan): Runs<number, E, R> =>
  Effect.map(runAs<E, R>(plan, { ...whole, standard: "null", lifetime: "detached" }), ({ pid }) => pid)
