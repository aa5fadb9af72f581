// Runs on the system under test, where vitest may not. Each file in topics/ declares its cases.
import { readdirSync, writeSync } from "node:fs"
import { Cause, Effect, Exit, Layer } from "effect"
import { NodeExec, NodeSpawner } from "effect-cmd"
import { settings } from "./settings.mjs"
import { refusal } from "./support.mjs"
import { lacking, systems } from "./systems.mjs"

const { engines, slowness = 1 } = systems[settings.name]
const LIMIT_MILLIS = 20_000 * slowness
const filter = new RegExp(settings.filter ?? "")
const counts = { passed: 0, failed: 0, skipped: 0 }

// An emulated Node cannot start itself, since the kernel does not know its format.
if (settings.name === "arm64") process.execPath = settings.node

const say = (line) => writeSync(1, `${line}\n`)

const record = (outcome, title, detail = "") => {
  counts[outcome]++
  if (outcome === "failed") say(`FAILED ${title}\n${detail.slice(0, 1500).replace(/^/gm, "    ")}`)
  else if (settings.verbose) say(`${outcome} ${title}`)
}

/** Gives why the case failed, or nothing. One that hangs is left behind, since its finalizers may hang too. */
const attempt = (effect) =>
  new Promise((resolve) => {
    const abort = new AbortController()
    const timer = setTimeout(() => {
      resolve(`it did not end within ${LIMIT_MILLIS} ms`)
      abort.abort()
    }, LIMIT_MILLIS)
    Effect.runPromiseExit(effect, { signal: abort.signal }).then((exit) => {
      clearTimeout(timer)
      resolve(Exit.isSuccess(exit) ? undefined : Cause.pretty(exit.cause))
    })
  })

/** The cases of a topic. Each has a name, and an Effect unless it is skipped. */
const casesOf = (topic, engine) => {
  const lacks = lacking(settings.name, engine)
  const cases = []
  const test = (name, body) => cases.push({ name, effect: Effect.gen(body) })
  const given = (condition, name, body) => (lacks.includes(condition) ? cases.push({ name }) : test(name, body))
  const needs = (feature, name, body) =>
    lacks.includes(feature)
      ? cases.push({ name: `${name}: unsupported`, effect: refusal("Unsupported", Effect.gen(body)) })
      : test(name, body)
  topic({ test, given, needs, engine, system: settings.name })
  return cases
}

let running = "the start"
for (const event of ["uncaughtException", "unhandledRejection"]) {
  process.on(event, (error) => record("failed", `${event} during ${running}`, String(error?.stack ?? error)))
}

const topics = new URL("topics/", import.meta.url)
const spawners = { native: NodeSpawner.layerNative, portable: NodeSpawner.layerPortable }

for (const engine of settings.engine ? [settings.engine] : engines) {
  const layer = Layer.merge(NodeExec.layer, spawners[engine])
  for (const file of readdirSync(topics).sort()) {
    const { default: topic } = await import(new URL(file, topics).href)
    for (const { name, effect } of casesOf(topic, engine)) {
      running = `${engine}: ${file.replace(".mjs", "")}: ${name}`
      if (!filter.test(running)) continue
      const problem = effect && (await attempt(Effect.provide(Effect.scoped(effect), layer)))
      record(!effect ? "skipped" : problem === undefined ? "passed" : "failed", running, problem)
    }
  }
}

say(`${settings.name}: ${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped`)
process.exit(counts.failed === 0 && counts.passed > 0 ? 0 : 1)
