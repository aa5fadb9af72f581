import { descendants, isLeaf, isProgram, ledBy, type Step } from "../../plan/wiring/step.js"
import type { FileUse } from "../../spawner/job.js"

/** The programs and in-process stages that start together with `leader`. */
const jobOf = (leader: Step): ReadonlyArray<Step> => ledBy(leader).filter(isLeaf)

const isMarked = (step: Step): boolean => step.node.settings.readOnly === true

/** If any program may write, a dry run skips the whole job, since the other programs would wait for that one. */
export const isReadOnly = (leader: Step): boolean => {
  const job = jobOf(leader)
  return job.some(isMarked) && job.filter(isProgram).every(isMarked)
}

/** What a dry run needs to know of a file that `step` opens. A sequence's file serves several jobs. */
export const useOf = (step: Step, isShown: boolean): FileUse => {
  const leaders = [...new Set(descendants(step).map(({ leader }) => leader))]
  return {
    isReadOnly: leaders.some(isReadOnly),
    isInProcess: leaders.some((leader) => !jobOf(leader).some(isProgram)),
    isShown
  }
}
