// The measured process. It takes a job as JSON, runs one contender once, and prints `{ sample }` or `{ unavailable }`.
import { closeAll, loaders } from "./contenders.mjs"
import { check, measure, Unavailable } from "./measure.mjs"

const job = JSON.parse(process.argv[2])
const { rowName, name, size, fixture } = job
const { default: row } = await import(`./rows/${rowName}.mjs`)

try {
  const tools = await loaders[name]()
  const run = (size) => row.contenders[name](tools, size, fixture)
  if (row.warmUp) await run(row.warmUp)
  // On the global object, the collector cannot take it.
  globalThis.held = row.hold?.()
  const { result, sample } = await measure(() => run(size))
  check(row, name, result, job)
  console.log(JSON.stringify({ sample }))
} catch (error) {
  if (!(error instanceof Unavailable)) throw error
  console.log(JSON.stringify({ unavailable: error.message }))
} finally {
  await closeAll()
}
