import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { Plan, Settings } from "../../plan/plan.js"
import { resolve } from "../../plan/resolve/resolve.js"
import { capturesTo, type Drain, descendants, isLeaf, type Step, settingsOf } from "../../plan/wiring/step.js"
import { wire } from "../../plan/wiring/wire.js"
import { Failure } from "../../spawner/failure.js"
import { memoryPipe } from "../../spawner/memoryPipe.js"
import { secretsIn } from "../../spawner/secrets.js"
import { Spawner } from "../../spawner/spawner.js"
import { defaultEncoding, type Encoding } from "../../text/decoding.js"
import { EnclosingCommand } from "../enclosing.js"
import type { ExecError } from "../errors/errors.js"
import { explainFailure } from "../errors/explain.js"
import { OutputBuffer } from "../output/buffer.js"
import { encodingFor } from "../output/encodings.js"
import { regionIn } from "../region.js"
import { type RunMode, RunState } from "./state.js"

const drainsOf = (steps: ReadonlyArray<Step>): ReadonlyArray<Drain> =>
  steps.flatMap((step) => step.pumps.filter((pump) => pump._tag === "Drain"))

const stdinPipesOf = (steps: ReadonlyArray<Step>): number =>
  steps.flatMap((step) => step.pumps).filter((pump) => pump._tag === "Feed" && pump.input._tag === "Pipe").length

/** Why this runner cannot run this command. */
const mismatch = (steps: ReadonlyArray<Step>, { taken, lifetime }: RunMode): string | undefined => {
  const only = taken?.length === 1 ? taken[0] : undefined
  if (only !== undefined && !drainsOf(steps).some((drain) => capturesTo(drain, only))) {
    return `its ${only} is taken as a value, but all of it is redirected elsewhere; use Redirect.tee with Redirect.capture() for both`
  }
  const stdinPipes = stdinPipesOf(steps)
  if (stdinPipes > 0 && lifetime !== "started") return "Redirect.pipe needs Exec.start, whose Process writes to it"
  if (lifetime === "detached" && steps.some((step) => step.node.given.timeout)) {
    return "a detached command outlives this program, so nothing could time it out; prefix it with `timeout`"
  }
  if (stdinPipes > 1) return "only one descriptor can have Redirect.pipe"
  const needsThisProgram = (step: Step): boolean =>
    step.pumps.length > 0 || step.node.body._tag === "Task" || step.leader !== steps[0]
  if (lifetime === "detached" && steps.some(needsThisProgram)) {
    return "a detached command outlives this program, so it cannot use data, captures, sinks, idle timeouts, in-process stages, Exec.pty or Exec.concat; redirect to files, or use Exec.shell"
  }
  return undefined
}

const declareCaptures = (run: RunState, steps: ReadonlyArray<Step>): void => {
  const { mode, encodingOf } = run.context
  const hasStages = steps.filter(isLeaf).length > 1
  for (const drain of drainsOf(steps)) {
    const settings = settingsOf(drain)
    for (const outlet of drain.outlets) {
      if (outlet._tag !== "Capture") continue
      const { name } = outlet
      const makeBuffer = (): OutputBuffer =>
        new OutputBuffer(mode.limitOf(name, settings), encodingOf(settings), settings.maxOutput)
      // Where several stages write to one capture, the last one's options hold.
      const writers = run.captured.buffer(name).writers + 1
      const buffer = makeBuffer()
      const packs = !!mode.prefersText && buffer.limit.overflow === "fail" && buffer.encoding === defaultEncoding
      run.captured.declare(name, Object.assign(buffer, { writers, packs }))
      if (hasStages && name === "stderr" && isLeaf(drain.step)) run.stderrOf.set(drain.step, makeBuffer())
    }
  }
}

/** Works out and checks all that can be known before anything is opened or started. */
export const prepareRun = (plan: Plan, mode: RunMode): Effect.Effect<RunState, ExecError, Spawner> =>
  Effect.gen(function* () {
    const context = yield* Effect.context<Spawner>()
    const spawner = Context.get(context, Spawner)
    const enclosing = mode.standard === "capture" ? Context.get(context, EnclosingCommand) : undefined
    const taken = mode.taken?.map((name) => (name === "stdout" ? 1 : 2))
    const resolution = resolve(plan, { ...regionIn(context), taken })
    const secrets = secretsIn(context)
    secrets.add(resolution.secrets)
    const refuse = (failure: Failure): Effect.Effect<never, ExecError> =>
      Effect.fail(explainFailure({ spawner, secrets }, resolution.root, failure))

    const wiring = wire(resolution.root, {
      ...mode,
      enclosed: enclosing !== undefined,
      canType: mode.lifetime === "started"
    })
    const steps = descendants(wiring.root)
    const problem = resolution.problem ?? wiring.problem ?? mismatch(steps, mode)
    if (problem !== undefined) return yield* refuse(new Failure("InvalidArgument", problem))

    const encodings = new Map<string | undefined, Encoding>()
    for (const { encoding: label } of steps.map((step) => step.node.settings)) {
      if (label === undefined || encodings.has(label)) continue
      encodings.set(label, yield* Effect.catchAll(encodingFor(label), refuse))
    }
    const encodingOf = (settings: Settings): Encoding => encodings.get(settings.encoding) ?? defaultEncoding

    const clock = yield* Effect.clock
    const scope = yield* Scope.make()
    const run = new RunState({
      root: wiring.root,
      mode,
      programSecrets: secrets,
      ownSecrets: [...resolution.secrets],
      spawner,
      enclosing,
      clock,
      encodingOf,
      scope
    })
    declareCaptures(run, steps)
    if (stdinPipesOf(steps) > 0) run.stdinPipe = memoryPipe()
    return run
  })
