import type { Settings } from "../../plan/plan.js"
import { signalNumber } from "../../plan/signals.js"
import type { Step } from "../../plan/wiring/step.js"
import type { ExitStatus } from "../../spawner/job.js"

export const codeOfStatus = ({ code, signal }: ExitStatus): number => code ?? 128 + signalNumber(signal)

export interface Ended {
  readonly step: Step
  readonly status: ExitStatus
}

/** Whether a `Step` that has ended succeeded. Every runner decides success from this. */
export interface Verdict {
  /** The programs and in-process stages that ran. */
  readonly ran: ReadonlyArray<Ended>
  /** The stage whose status stands for the whole. `undefined` means 0. */
  readonly decisive: Ended | undefined
  /** Whether the exit codes are all acceptable, `unchecked` or not. */
  readonly isOk: boolean
  /** The stages that fail the run, unless an outer `unchecked` ignores them. */
  readonly failures: ReadonlyArray<Ended & { readonly isChecked?: true }>
  /** Whether its output was no longer wanted. */
  readonly wasCutOff: boolean
}

export const goesOn = ({ failures, wasCutOff }: Verdict): boolean => failures.length === 0 && !wasCutOff

const SIGPIPE_CODE = 141

const isWanted = (code: number, { okCodes }: Settings): boolean =>
  (typeof okCodes === "function" ? okCodes(code) : okCodes?.includes(code)) ?? code === 0

const judgeLeaf = (ended: Ended): Verdict => {
  const { step, status } = ended
  const code = codeOfStatus(status)
  // A stage cut off by a reader that had enough has done its job, as in `yes | head`.
  const wasCutOff = step.mayBeCutOff && code === SIGPIPE_CODE
  const isOk = wasCutOff || (status.signal === null && isWanted(code, step.node.settings))
  const decisive = wasCutOff || (isOk && code === 0) ? undefined : ended
  return { ran: [ended], decisive, isOk, failures: isOk ? [] : [ended], wasCutOff }
}

/** Combines verdicts. As under `pipefail`, the last failure in `counted` decides the status. */
const together = (
  all: ReadonlyArray<Verdict>,
  counted: ReadonlyArray<Verdict>,
  last: Verdict | undefined
): Verdict => ({
  ran: all.flatMap(({ ran }) => ran),
  decisive: (counted.findLast(({ isOk }) => !isOk) ?? counted.findLast(({ decisive }) => decisive))?.decisive,
  isOk: counted.every(({ isOk }) => isOk),
  failures: counted.flatMap(({ failures }) => failures),
  wasCutOff: last?.wasCutOff ?? false
})

const judgeBody = (step: Step, statuses: ReadonlyMap<Step, ExitStatus>): Verdict => {
  const { body, settings } = step.node
  const parts: Array<Verdict> = []
  for (const child of step.children) {
    const verdict = judge(child, statuses)
    parts.push(verdict)
    if (body._tag === "Sequence" && !goesOn(verdict)) break
  }
  if ("nodes" in body) {
    const onlyLast = body._tag === "Sequence" || settings.pipefail === false
    return together(parts, onlyLast ? parts.slice(-1) : parts, parts.at(-1))
  }
  const status = statuses.get(step)
  if (!status) return together(parts, parts, undefined)
  const own = judgeLeaf({ step, status })
  // A failed `writeTo` or `readFrom` usually makes its program fail too. It goes last, so that it is reported as the
  // cause.
  return parts.length === 0 ? own : together([...parts, own], [own, ...parts], own)
}

export const judge = (step: Step, statuses: ReadonlyMap<Step, ExitStatus>): Verdict => {
  const verdict = judgeBody(step, statuses)
  const { checked } = step.node.own
  if (checked === undefined) return verdict
  const { failures } = verdict
  return {
    ...verdict,
    failures: checked ? failures.map((each) => ({ ...each, isChecked: true })) : failures.filter((f) => f.isChecked)
  }
}

/** The status that a shell would report. */
export const codeOfVerdict = ({ decisive }: Verdict): number => (decisive ? codeOfStatus(decisive.status) : 0)
