import type { Plan } from "../plan.js"
import type { Part } from "./parts.js"
import { invalid } from "./values.js"

/** A command's words, for use within another command. `caller` is named in the error if anything would be lost. */
export const toGroup = (plan: Plan, caller: string): Part => {
  if (plan.problem !== undefined) return invalid(plan.problem)
  if (plan.body._tag !== "Program") {
    const kind = plan.body._tag === "Task" ? "an in-process stage" : `a ${plan.body._tag.toLowerCase()}`
    return invalid(`${caller} needs one program, and was given ${kind}; write it with Exec.shell`)
  }
  const { flagStyle, prefix = [], ...options } = plan.settings
  const lost = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : name))
  if (plan.redirections.length > 0) lost.push("redirects")
  return lost.length > 0
    ? invalid(`${caller} would lose the command's options (${lost.join(", ")}); set them on the outer command`)
    : { _tag: "Group", parts: [...prefix, ...plan.body.parts], style: flagStyle }
}
