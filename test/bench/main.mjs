import { parseArgs } from "node:util"
import { loaders } from "./contenders.mjs"
import { duration } from "./format.mjs"
import { runRow } from "./harness.mjs"
import { report } from "./report.mjs"

/** The files in rows/, in the order of the table. */
const rows = [
  "echo",
  "first",
  "held",
  "concurrent",
  "startup",
  "lines",
  "text",
  "stream",
  "pipeline",
  "messages",
  "mock",
  "ssh",
  "bigfile",
  "smallfiles"
]
const contenders = [...Object.keys(loaders), "bash", "C"]

const usage = `Usage: npm run bench -- [ROW...] [--only CONTENDER,...] [--rounds N] [--scale FACTOR]
  rows: ${rows.join(", ")}
  contenders: ${contenders.join(", ")} (a row's baseline always runs)`

const pick = (kind, known, wanted) => {
  const unknown = wanted.find((name) => !known.includes(name))
  if (unknown !== undefined) throw new Error(`There is no ${kind} named "${unknown}"`)
  return wanted.length === 0 ? known : known.filter((name) => wanted.includes(name))
}

const positive = (flag, text, kind, isKind) => {
  if (text === undefined) return undefined
  if (isKind(Number(text)) && Number(text) > 0) return Number(text)
  throw new Error(`--${flag} takes a positive ${kind}, not "${text}"`)
}

const readOptions = () => {
  const text = { type: "string" }
  const { positionals, values } = parseArgs({
    allowPositionals: true,
    options: { only: text, rounds: text, scale: text, help: { type: "boolean" } }
  })
  return {
    help: values.help,
    rows: pick("row", rows, positionals),
    only: pick("contender", contenders, values.only?.split(",") ?? []),
    rounds: positive("rounds", values.rounds, "integer", Number.isInteger),
    scale: positive("scale", values.scale, "number", Number.isFinite) ?? 1
  }
}

const bench = async (options) => {
  const results = []
  for (const name of options.rows) {
    const start = performance.now()
    results.push(await runRow(name, options))
    console.error(`${name} took ${duration(performance.now() - start)}`)
  }
  return report(results, options.only)
}

let options
try {
  options = readOptions()
  console.log(options.help ? usage : await bench(options))
} catch (error) {
  console.error(options === undefined ? `${error.message}\n${usage}` : error)
  process.exitCode = 1
}
