import { constants } from "node:buffer"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { Plan } from "../../plan/plan.js"
import type { Spawner } from "../../spawner/spawner.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import { EnclosingCommand, LendInterrupt } from "../enclosing.js"
import type { ExecError } from "../errors/errors.js"
import { explainOverflow } from "../errors/explain.js"
import { commandOf, type Facts, outputOf } from "../errors/facts.js"
import { ifValidText } from "../errors/invalidText.js"
import { judge, type Verdict } from "../errors/verdict.js"
import { DEFAULT_LIMIT, TAIL } from "../output/buffer.js"
import type { Output } from "../output/output.js"
import type { RunMode } from "../supervisor/context.js"
import { execute } from "../supervisor/execute.js"
import { prepareRun } from "../supervisor/prepare.js"

/** The Effect that a runner returns. */
export type Runs<A, E, R> = Effect.Effect<A, ExecError | E, Spawner | R>

const whole: RunMode = {
  standard: "capture",
  shown: ["stdout", "stderr"],
  lifetime: "awaited",
  prefersText: true,
  limitOf: (_, { maxOutput }) => maxOutput ?? DEFAULT_LIMIT
}

const stdoutTaken: RunMode = { ...whole, shown: ["stderr"], taken: ["stdout"] }
const statusOnly: RunMode = { ...whole, takesStatus: true, limitOf: (_, { maxOutput }) => maxOutput ?? TAIL }

const run = <E, R>(plan: Plan, mode: RunMode): Runs<Facts, E, R> => Effect.flatMap(prepareRun(plan, mode), execute<E>)

const runAs = <E, R>(plan: Plan, mode: RunMode): Runs<Output, E, R> => Effect.map(run<E, R>(plan, mode), outputOf)

export const collect = <E, R>(plan: Plan): Runs<Output, E, R> =>
  Effect.flatMap(run<E, R>(plan, whole), (facts) => ifValidText(facts, facts.captured.names, outputOf))

export const collectBytes = <E, R>(plan: Plan): Runs<Uint8Array, E, R> =>
  Effect.map(runAs<E, R>(plan, { ...stdoutTaken, prefersText: false }), (output) => output.stdoutBytes)

export interface Text {
  readonly text: string
  /** Without its final line break. */
  readonly trimmed: string
  readonly separator: string | undefined
  readonly command: () => string
  /** The secrets to mask if the text is quoted. */
  readonly secrets: Secrets
}

const asSecret: RunMode = { ...stdoutTaken, isSecret: true }

export const collectText = <E, R>(plan: Plan, isSecret = false): Runs<Text, E, R> =>
  Effect.flatMap(run<E, R>(plan, isSecret ? asSecret : stdoutTaken), (facts): Effect.Effect<Text, ExecError> => {
    const buffer = facts.captured.buffer("stdout")
    if (!buffer.fitsInString) {
      return Effect.fail(explainOverflow(facts, { stream: "stdout", limit: constants.MAX_STRING_LENGTH, of: "string" }))
    }
    return ifValidText(facts, ["stdout"], () => ({
      text: buffer.text,
      trimmed: buffer.trimmedText,
      separator: facts.root.node.settings.lineSeparator,
      command: () => commandOf(facts, facts.root),
      secrets: facts.secrets
    }))
  })

/** Accepts every exit code and signal. */
export const collectStatus = <E, R>(plan: Plan): Runs<Verdict, E, R> =>
  Effect.map(run<E, R>(plan, statusOnly), ({ root, statuses }) => judge(root, statuses))

export const runForeground = <E, R>(plan: Plan): Runs<Output, E, R> =>
  Effect.gen(function* () {
    const enclosing = yield* EnclosingCommand
    const lendInterrupt = yield* LendInterrupt
    const attached = runAs<E, R>(plan, { ...whole, standard: "inherit" })
    const lent = enclosing ? enclosing.lendTerminal(attached) : attached
    if (!lendInterrupt) return yield* lent
    // The process decided how to handle Ctrl-C. If it died of SIGINT, the script is interrupted too, as `sh` would be.
    const follow = (end: unknown): Effect.Effect<void> =>
      (end as Partial<Output> | undefined)?.signal === "SIGINT" ? Effect.interrupt : Effect.void
    const ended = Effect.scopedWith((scope) => Effect.zipRight(Scope.extend(lendInterrupt, scope), lent))
    return yield* Effect.matchEffect(ended, {
      onFailure: (error) => Effect.zipRight(follow(error), Effect.fail(error)),
      onSuccess: (output) => Effect.as(follow(output), output)
    })
  })

/** Returns the pid. The script keeps no connection to the process. */
export const runDetached = <E, R>(plan: Plan): Runs<number, E, R> =>
  Effect.map(runAs<E, R>(plan, { ...whole, standard: "null", lifetime: "detached" }), ({ pid }) => pid)
