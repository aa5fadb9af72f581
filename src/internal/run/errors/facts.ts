import type * as Cause from "effect/Cause"
import type * as Duration from "effect/Duration"
import type { Signal } from "../../plan/plan.js"
import { show } from "../../plan/show.js"
import { descendants, isProgram, type Step } from "../../plan/wiring/step.js"
import type { Failure } from "../../spawner/failure.js"
import type { Child, ExitStatus } from "../../spawner/job.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import type { CapturedOutput } from "../output/captured.js"
import { makeOutput, type Output } from "../output/output.js"
import { codeOfStatus, codeOfVerdict, judge } from "./verdict.js"

/** Why a run ends before its processes do. */
export type Abort =
  | { readonly _tag: "Failure"; readonly step: Step; readonly failure: Failure }
  | {
      readonly _tag: "Timeout"
      readonly step: Step
      readonly kind: "total" | "idle"
      readonly after: Duration.Duration
    }
  | { readonly _tag: "Overflow"; readonly stream: string; readonly limit: number; readonly of: Overflowed }
  /** The user's own stream, sink or function failed. */
  | { readonly _tag: "Cause"; readonly cause: Cause.Cause<unknown> }
  | { readonly _tag: "Stop"; readonly signal?: Signal | undefined }

/** What outgrew its limit: a whole capture, one line, what is held for late readers, a JavaScript string, or messages. */
export type Overflowed = "capture" | "line" | "history" | "string" | "messages"

/** What it takes to describe a command that may never have started. */
export interface Setting {
  readonly spawner: { readonly directory: () => string }
  readonly secrets: Secrets
}

/** What has happened in a run so far. */
export interface Facts extends Setting {
  readonly root: Step
  readonly captured: CapturedOutput
  /** Whether all of stdout is a secret. */
  readonly isSecret: boolean
  readonly children: ReadonlyMap<Step, Pick<Child, "pid" | "survivors">>
  readonly statuses: ReadonlyMap<Step, ExitStatus>
  readonly aborted: Abort | undefined
  readonly duration: Duration.Duration
}

export const commandOf = ({ secrets }: Setting, step: Step): string => show(step.node, { secrets, complete: false })

/** The pid of the last program that started in `step`, or the script's pid if none did. */
export const pidOf = ({ children }: Facts, step: Step): number =>
  (
    children.get(step) ??
    descendants(step)
      .map((each) => children.get(each))
      .findLast(Boolean)
  )?.pid ?? process.pid

/** The processes that a stop could not end. */
export const survivorsOf = ({ children }: Pick<Facts, "children">): ReadonlyArray<number> =>
  [...children.values()].flatMap((child) => child.survivors?.() ?? [])

/** Whether an output may have ended in the middle of what was being written. */
export const wasCutShort = ({ aborted, statuses }: Facts): boolean =>
  aborted !== undefined || [...statuses.values()].some(({ signal }) => signal !== null)

export const outputOf = (facts: Facts): Output => {
  const verdict = judge(facts.root, facts.statuses)
  return makeOutput(facts.captured, {
    code: codeOfVerdict(verdict),
    signal: verdict.decisive?.status.signal ?? null,
    pid: pidOf(facts, facts.root),
    duration: facts.duration,
    // A stop may come before a program has started.
    stages: verdict.ran
      .filter(({ step }) => !isProgram(step) || facts.children.has(step))
      .map(({ step, status }) => ({
        command: commandOf(facts, step),
        pid: pidOf(facts, step),
        code: codeOfStatus(status),
        signal: status.signal
      }))
  })
}
