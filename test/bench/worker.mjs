// The measured process. It takes a job as JSON, and prints `{ samples, unavailable }`, both by contender.
import { closeAll, loaders, Unavailable } from "./contenders.mjs"
import { measure, peakRss, rotated } from "./measure.mjs"

const { rowName, names, size, rounds, fixture } = JSON.parse(process.argv[2])
const { default: row } = await import(`./rows/${rowName}.mjs`)
const samples = {}
const unavailable = {}

const forEachAvailable = async (use) => {
  for (const name of names) {
    try {
      await use(name)
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error
      unavailable[name] = error.message
    }
  }
}

const shared = async () => {
  const tools = {}
  await forEachAvailable(async (name) => {
    tools[name] = await loaders[name]()
    samples[name] = []
  })
  const ready = Object.keys(tools)
  for (const name of ready) await measure(row, name, tools[name], row.warmUp, fixture)
  // On the global object, the collector cannot take it while the turns run.
  globalThis.held = row.hold?.()
  const batch = Math.ceil(size / row.batches)
  for (let turn = 0; turn < rounds * row.batches; turn++) {
    for (const name of rotated(ready, turn)) {
      const { each } = await measure(row, name, tools[name], batch, fixture)
      samples[name].push({ each, time: each * size })
    }
  }
}

const fresh = () =>
  forEachAvailable(async (name) => {
    const tools = await loaders[name]()
    await measure(row, name, tools, row.warmUp, fixture)
    samples[name] = [await measure(row, name, tools, size, fixture)]
  })

const cold = () =>
  forEachAvailable(async (name) => {
    const sample = await measure(row, name, undefined, size, fixture)
    // Only now, since it imports: an engine that cannot run has no figure.
    await loaders[name]?.()
    samples[name] = [sample]
  })

try {
  await { shared, fresh, cold }[row.process]()
  console.log(JSON.stringify({ samples, unavailable, peak: peakRss() }))
} finally {
  await closeAll()
}
