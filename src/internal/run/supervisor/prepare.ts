import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Runtime from "effect/Runtime"
import type { OutputLimit, Plan, Settings } from "../../plan/plan.js"
import { resolve } from "../../plan/resolve/resolve.js"
import { capturesTo, type Drain, descendants, isLeaf, type Step, settingsOf } from "../../plan/wiring/step.js"
import { wire } from "../../plan/wiring/wire.js"
import { spawnerIn } from "../../spawner/dryRun.js"
import { Failure } from "../../spawner/failure.js"
import { memoryPipe } from "../../spawner/memoryPipe.js"
import { secretsIn } from "../../spawner/secrets.js"
import type { Spawner } from "../../spawner/spawner.js"
import { defaultEncoding, type Encoding } from "../../text/decoding.js"
import { type Enclosing, EnclosingCommand } from "../enclosing.js"
import type { ExecError } from "../errors/errors.js"
import { explainFailure } from "../errors/explain.js"
import { DEFAULT_LIMIT, OutputBuffer } from "../output/buffer.js"
import { CapturedOutput } from "../output/captured.js"
import { encodingFor } from "../output/encodings.js"
import { regionIn } from "../region.js"
import type { RunContext, RunMode } from "./context.js"

interface Parts {
  readonly steps: ReadonlyArray<Step>
  readonly drains: ReadonlyArray<Drain>
  readonly stdinPipes: number
}

const partsOf = (root: Step): Parts => {
  const steps = descendants(root)
  const drains: Array<Drain> = []
  let stdinPipes = 0
  for (const { pumps } of steps) {
    for (const pump of pumps) {
      if (pump._tag === "Drain") drains.push(pump)
      else if (pump.input._tag === "Pipe") stdinPipes++
    }
  }
  return { steps, drains, stdinPipes }
}

/** Why this runner cannot run this command. */
const mismatch = ({ steps, drains, stdinPipes }: Parts, { taken, lifetime }: RunMode): string | undefined => {
  const only = taken?.length === 1 ? taken[0] : undefined
  if (only !== undefined && !drains.some((drain) => capturesTo(drain, only))) {
    return `its ${only} is taken as a value, but all of it is redirected elsewhere; use Redirect.tee with Redirect.capture() for both`
  }
  if (stdinPipes > 0 && lifetime !== "started") return "Redirect.pipe needs Exec.start, whose Process writes to it"
  if (lifetime === "detached" && steps.some((step) => step.node.given.timeout)) {
    return "a detached command outlives the script, so nothing could time it out; prefix it with `timeout`"
  }
  if (stdinPipes > 1) return "only one descriptor can have Redirect.pipe"
  const needsScript = (step: Step): boolean =>
    step.pumps.length > 0 || step.node.body._tag === "Task" || step.leader !== steps[0]
  if (lifetime === "detached" && steps.some(needsScript)) {
    return "a detached command outlives the script, so it cannot use data, captures, sinks, idle timeouts, in-process stages, Exec.pty or Exec.concat; redirect to files, or use Exec.shell"
  }
  return undefined
}

/**
 * An output that a step shows but does not keep is truncated, so that a long-running command is not stopped for its
 * size.
 */
const UNSAVED: OutputLimit = { bytes: 16 * 1024 * 1024, overflow: "truncate" }

const limitOf = (name: string, settings: Settings, mode: RunMode, enclosing: Enclosing | undefined): OutputLimit => {
  const limit = mode.limitOf(name, settings)
  const isUnsaved = mode.shown.some((stream) => stream === name && enclosing?.discards?.(stream))
  return isUnsaved && limit === DEFAULT_LIMIT ? UNSAVED : limit
}

const capturesOf = (
  { steps, drains }: Parts,
  mode: RunMode,
  enclosing: Enclosing | undefined,
  encodingOf: RunContext["encodingOf"]
): CapturedOutput => {
  const captured = new CapturedOutput()
  const hasStages = steps.filter(isLeaf).length > 1
  for (const drain of drains) {
    const settings = settingsOf(drain)
    for (const outlet of drain.outlets) {
      if (outlet._tag !== "Capture") continue
      const { name } = outlet
      const makeBuffer = (): OutputBuffer =>
        new OutputBuffer(limitOf(name, settings, mode, enclosing), encodingOf(settings), settings.maxOutput)
      // Where several stages write to one capture, the last one's options hold.
      const buffer = makeBuffer()
      buffer.writers = captured.has(name) ? captured.buffer(name).writers + 1 : 1
      buffer.packs = !!mode.prefersText && buffer.limit.overflow === "fail" && buffer.encoding === defaultEncoding
      captured.declare(name, buffer)
      if (hasStages && name === "stderr" && isLeaf(drain.step)) captured.stderrOf.set(drain.step, makeBuffer())
    }
  }
  return captured
}

const prepare = (
  plan: Plan,
  mode: RunMode,
  runtime: Runtime.Runtime<Spawner>,
  clock: Clock.Clock
): Effect.Effect<RunContext, ExecError> => {
  const context = runtime.context
  const spawner = spawnerIn(context)
  const enclosing = mode.standard === "capture" ? Context.get(context, EnclosingCommand) : undefined
  const { region, aliases } = regionIn(context)
  const resolution = resolve(plan, { region, aliases, taken: mode.taken?.map((name) => (name === "stdout" ? 1 : 2)) })
  const secrets = secretsIn(context)
  secrets.add(resolution.secrets)
  const explain = (failure: Failure): ExecError => explainFailure({ spawner, secrets }, resolution.root, failure)

  const { standard, shown, lifetime } = mode
  const wiring = wire(resolution.root, { standard, shown, lifetime, enclosed: !!enclosing })
  const parts = partsOf(wiring.root)
  const problem = resolution.problem ?? wiring.problem ?? mismatch(parts, mode)
  if (problem !== undefined) return Effect.fail(explain(new Failure("InvalidArgument", problem)))

  const encodings = new Map<string, Encoding>()
  const encodingOf = ({ encoding, fatal }: Settings): Encoding =>
    (encoding !== undefined && encodings.get(`${fatal} ${encoding}`)) || defaultEncoding
  const finish = (): RunContext => ({
    root: wiring.root,
    mode,
    scriptSecrets: secrets,
    ownSecrets: [...resolution.secrets],
    spawner,
    enclosing,
    runtime,
    clock,
    encodingOf,
    captured: capturesOf(parts, mode, enclosing, encodingOf),
    stdinPipe: parts.stdinPipes > 0 ? memoryPipe() : undefined
  })
  const labelled = parts.steps.map((step) => step.node.settings).filter(({ encoding }) => encoding !== undefined)
  if (labelled.length === 0) return Effect.succeed(finish())
  const load = ({ encoding = "", fatal }: Settings) =>
    Effect.map(encodingFor(encoding, fatal), (loaded) => encodings.set(`${fatal} ${encoding}`, loaded))
  return Effect.mapBoth(Effect.forEach(labelled, load), { onFailure: explain, onSuccess: finish })
}

/** Works out and checks all that can be known before anything is opened or started. */
export const prepareRun = (plan: Plan, mode: RunMode): Effect.Effect<RunContext, ExecError, Spawner> =>
  Effect.flatMap(Effect.runtime<Spawner>(), (runtime) =>
    Effect.clockWith((clock) => prepare(plan, mode, runtime, clock))
  )
