import { Cause, Effect, Exit, Option } from "effect"
import { Exec } from "effect-cmd"
import { drawCommand } from "./commands.mjs"
import { killFromOutside, leaveEarly, readers } from "./readers.mjs"

const KILLED = { _tag: "KilledBySignal", signal: "SIGKILL" }
const INTERRUPTED = Symbol("interrupted")

/** Counting yields reaches the moments within a start, which no timer is fine enough for. */
const moment = (random) =>
  random.chance(0.3)
    ? Effect.replicateEffect(Effect.yieldNow(), random.int(1, 13))
    : Effect.sleep(random.spread(1, 2000))

/** One run: a command, a reader, and perhaps something that cuts it short. */
export const drawScenario = (setting) => {
  const { random } = setting
  const command = drawCommand(setting)
  const isKilled = command.hangs && !command.needsParent && random.chance(0.5)
  const leaves = !isKilled && random.chance(0.05)
  const cuts = !isKilled && (command.hangs || random.chance(0.2))
  const cut = cuts ? random.pick(["timeout", "idleTimeout", "interruption", "interruption"]) : undefined
  const reader = isKilled ? "killed" : leaves ? "leaves" : random.pick(Object.keys(readers))
  const read = isKilled ? killFromOutside : leaves ? leaveEarly : readers[reader]
  const isTimed = cut === "timeout" || cut === "idleTimeout"
  const exec = isTimed ? Exec[cut](command.exec, random.spread(1, 2000)) : command.exec

  const chunks = []
  const see = (chunk) => void chunks.push(Buffer.from(chunk))
  const reading = read(exec, { ...setting, see, size: command.bytes.length })
  return {
    name: [...command.names, reader, cut ?? []].flat().join(" "),
    effect: cut === "interruption" ? Effect.raceFirst(reading, Effect.as(moment(random), INTERRUPTED)) : reading,
    seen: () => Buffer.concat(chunks),
    bytes: command.bytes,
    error: isKilled ? KILLED : command.error,
    hangs: command.hangs,
    isKilled,
    isTimed,
    leaves,
    // The last line of a stopped command is given though it has no end, and this reader adds one.
    addsEnd: reader === "lines"
  }
}

const outcomeOf = (scenario, exit, wasShort) => {
  if (Exit.isSuccess(exit)) {
    if (exit.value === INTERRUPTED) return "interrupted"
    if (scenario.leaves) return "left early"
    return scenario.error || scenario.hangs ? undefined : "succeeded"
  }
  const error = Option.getOrUndefined(Cause.failureOption(exit.cause))
  if (!error || Cause.isDie(exit.cause)) return undefined
  if (error._tag === "CommandTimeout" && scenario.isTimed) return "timed out"
  if (error.reason === "OutOfResources" && wasShort) return "refused"
  const isExpected = scenario.error && Object.entries(scenario.error).every(([key, value]) => error[key] === value)
  return isExpected ? (scenario.isKilled ? "killed" : "failed") : undefined
}

const COMPLETE = ["succeeded", "failed", "killed"]

/** How a run ended and how many bytes it gave, or the `fault` if its scenario does not allow that. */
export const judge = (scenario, exit, wasShort) => {
  const outcome = outcomeOf(scenario, exit, wasShort)
  if (!outcome) return { fault: Exit.isSuccess(exit) ? "it succeeded" : Cause.pretty(exit.cause) }
  const { bytes } = scenario
  const isComplete = COMPLETE.includes(outcome)
  let seen = scenario.seen()
  if (!isComplete && scenario.addsEnd) seen = Buffer.from(seen.toString().replace(/\ufffd?\n$/, ""))
  if (!seen.equals(isComplete ? bytes : bytes.subarray(0, seen.length))) {
    const at = seen.findIndex((byte, index) => byte !== bytes[index])
    return {
      fault: `${outcome} with ${seen.length} of ${bytes.length} bytes, ${at < 0 ? "all right" : `wrong at ${at}`}`
    }
  }
  if (outcome === "succeeded" && exit.value?.copy?.equals(bytes) === false) return { fault: "the tee's file differs" }
  return { outcome, size: seen.length }
}
