import { rmSync } from "node:fs"
import { Effect, Layer, ManagedRuntime } from "effect"
import { $, Command, Exec, NodeSpawner } from "effect-cmd"
import { makeRandom } from "../support/random.mjs"
import { census, holdings } from "./census.mjs"
import { makeCorpus } from "./corpus.mjs"
import { drawScenario, judge } from "./scenario.mjs"
import { Shortages } from "./shortages.mjs"

const AT_ONCE = 100
const RUNS_PER_SHORTAGE = 200
const HANG_MILLIS = 60_000

const { engine, runs, seed } = JSON.parse(process.argv[2])
const report = { outcomes: {}, bytes: 0, shortages: 0, quarters: [], faults: [] }
const corpus = makeCorpus("corpus", seed)
const shortages = new Shortages()
const running = new Map()
let lastEnded = performance.now()

const tell = (isLast, then) => process.send({ ...report, shortages: shortages.count, isLast }, then)
const finish = () => tell(true, () => process.exit())

for (const event of ["unhandledRejection", "uncaughtException", "warning"]) {
  process.on(event, (error) => report.faults.push(`${event}: ${error?.stack ?? error}`))
}
process.on("disconnect", () => process.exit(1))

// A run that hangs holds its quarter up until nothing else runs, which a busy machine alone cannot bring about.
setInterval(() => {
  if (performance.now() - lastEnded < HANG_MILLIS) return tell(false)
  report.faults.push(`it hangs, in ${Array.from(running, ([index, name]) => `run ${index} (${name})`).join(", ")}`)
  finish()
}, 1000)

/** Drawing may write a file, which a shortage can refuse. */
const draw = (index) =>
  Effect.try({
    try: () =>
      drawScenario({ random: makeRandom(seed, index), corpus, file: `${index}`, hasTerminals: engine === "native" }),
    catch: (error) => error
  }).pipe(
    Effect.catchIf(
      ({ code }) => code === "EMFILE",
      () => Effect.delay(draw(index), 10)
    )
  )

/** A run that was refused for want of descriptors is made again, so that shortages do not use the runs up. */
const runOne = (index) =>
  Effect.gen(function* () {
    if (index % RUNS_PER_SHORTAGE === RUNS_PER_SHORTAGE / 2) shortages.begin(makeRandom(seed, "shortage", index))
    for (let isDone = false; !isDone; ) {
      const scenario = yield* draw(index)
      running.set(index, scenario.name)
      const shortagesOver = shortages.count - Number(shortages.isOn)
      const exit = yield* Effect.exit(scenario.effect)
      const { fault, outcome = "faulty", size = 0 } = judge(scenario, exit, shortages.count > shortagesOver)
      if (fault) report.faults.push(`run ${index} (${scenario.name}): ${fault}`)
      report.outcomes[outcome] = (report.outcomes[outcome] ?? 0) + 1
      report.bytes += size
      isDone = outcome !== "refused"
      if (!isDone) yield* Effect.sleep(30)
    }
    running.delete(index)
    lastEnded = performance.now()
    for (const file of [`${index}`, `${index}.in`]) rmSync(file, { force: true })
  })

const spawner = engine === "native" ? NodeSpawner.layerNative : NodeSpawner.layerPortable
const runtime = ManagedRuntime.make(Layer.merge(spawner, Command.layer()))

const soak = async () => {
  // The guard, and what Node and the engine open once and keep, are no leak.
  await runtime.runPromise(Command.run("first", Exec.pipeTo($`true`, $`cat`), { verbose: false }))
  await census(holdings())
  const baseline = holdings()
  for (let quarter = 0; quarter < 4; quarter++) {
    const [from, to] = [quarter, quarter + 1].map((each) => Math.floor((runs * each) / 4))
    let next = from
    const lane = Effect.whileLoop({ while: () => next < to, body: () => runOne(next++), step: () => {} })
    await runtime.runPromise(Effect.replicateEffect(lane, AT_ONCE, { concurrency: "unbounded", discard: true }))
    shortages.end()
    report.quarters.push(await census(baseline))
  }
}

await soak().catch((error) => report.faults.push(`the soak stopped: ${error.stack}`))
finish()
