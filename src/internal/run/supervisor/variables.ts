import { capturesTo, type Step } from "../../plan/wiring/step.js"
import { usesColor } from "../../text/color.js"
import type { Run } from "./context.js"

const showsColor = ({ context: { enclosing, mode } }: Run, step: Step): boolean => {
  const stdout = step.descriptors.get(1)
  if (stdout?._tag !== "Pipe") return false
  const isOnlyShown = stdout.pipe.read.users.some(
    (user) =>
      "outlets" in user &&
      user.outlets.some(({ _tag }) => _tag === "Show") &&
      user.outlets.every(({ _tag }) => _tag === "Show" || _tag === "Capture") &&
      !mode.taken?.some((name) => capturesTo(user, name))
  )
  return isOnlyShown && (enclosing?.showsColor?.() ?? usesColor())
}

/** The variables of `Exec.color` and `Exec.propagateTrace`, except those that the user has set or unset. */
export const addedVariables = (run: Run, step: Step): Record<string, string> | undefined => {
  const { color, propagateTrace, env = {} } = step.node.settings
  if (!color && !propagateTrace) return undefined
  const added: Record<string, string> = {}
  if (color && !env.NO_COLOR && showsColor(run, step)) Object.assign(added, { FORCE_COLOR: "1", CLICOLOR_FORCE: "1" })
  const { traceId, spanId, sampled } = run.span
  // With tracing turned off, a span has no real ids.
  const parent = `00-${traceId}-${spanId}-0${Number(sampled)}`
  if (propagateTrace && /^00-[\da-f]{32}-[\da-f]{16}-/.test(parent)) added.TRACEPARENT = parent
  return Object.fromEntries(Object.entries(added).filter(([name]) => !(name in env)))
}

/** These tell Node where its IPC channel is. Node removes both as it starts, so its own children do not see them. */
export const channelVariables = (fd: number): Record<string, string> => ({
  NODE_CHANNEL_FD: String(fd),
  NODE_CHANNEL_SERIALIZATION_MODE: "json"
})
