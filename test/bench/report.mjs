import { execFileSync } from "node:child_process"
import { readFileSync } from "node:fs"
import os from "node:os"
import { bytes, duration } from "./format.mjs"

const metrics = {
  time: { label: "time", show: duration },
  cpu: { label: "own CPU time", show: duration },
  peak: { label: "peak RSS", show: bytes },
  // A ratio of two figures near zero would say nothing.
  growth: { label: "RSS growth", show: bytes, isAbsolute: true }
}

const median = (values) => {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2
}

const cellsOf = ({ row, samples, size, unavailable }, { of, targets = {} }, columns) => {
  const { label, show, isAbsolute } = metrics[of]
  // Only the time of a whole process is known.
  const has = (name) => samples[name]?.[0][of] !== undefined
  const figure = (name) => median(samples[name].map((sample) => sample[of]))
  const cell = (name) => {
    if (name in unavailable) return "no figure"
    if (!has(name)) return "–"
    const value = isAbsolute ? figure(name) : figure(name) / figure(row.baseline)
    const shown = isAbsolute ? show(value) : `${value.toFixed(2)}×`
    const target = targets[name]
    if (target === undefined) return shown
    return `${shown} (≤ ${isAbsolute ? show(target) : `${target}×`}: ${value <= target ? "met" : "**missed**"})`
  }
  const baseline = has(row.baseline) ? `${row.baseline}, ${show(figure(row.baseline))}` : "–"
  return [`${row.title(size)}: ${label}`, baseline, ...columns.map(cell)]
}

const table = (results, contenders) => {
  const columns = contenders.filter((name) =>
    results.some(({ samples, unavailable }) => name in samples || name in unavailable)
  )
  const head = ["work", "baseline", ...columns]
  const body = results
    .filter(({ refused }) => refused === undefined)
    .flatMap((result) => result.row.metrics.map((metric) => cellsOf(result, metric, columns)))
  return [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`)
}

const spreadOf = ([name, samples]) => {
  const times = samples.map(({ time }) => time)
  const range = new Set([Math.min(...times), Math.max(...times)].map(duration))
  return `${name} ${[...range].join(" to ")} (${times.length})`
}

const noteOf = ({ rowName, row, refused, samples }) =>
  refused === undefined
    ? `- ${rowName}: ${Object.entries(samples).map(spreadOf).join(", ")}. ${row.note ?? ""}`.trimEnd()
    : `- ${rowName}: not run, as ${refused}.`

const unavailability = (results) =>
  new Set(
    results.flatMap(({ unavailable }) =>
      Object.entries(unavailable).map(([name, reason]) => `- ${name} has no figure: ${reason.replace(/\s+/g, " ")}`)
    )
  )

const versionOf = (name, folder = ".") => {
  const manifest = new URL(`../../${folder}/node_modules/${name}/package.json`, import.meta.url)
  return `${name} ${JSON.parse(readFileSync(manifest, "utf8")).version}`
}

const machine = () => {
  const peers = ["effect", "@effect/platform", "@effect/platform-node", "execa", "zx", "tinyexec"].map((name) =>
    versionOf(name)
  )
  peers.push(versionOf("effect", "effect4"))
  const bash = execFileSync("bash", ["-c", 'printf %s "$BASH_VERSION"'], { encoding: "utf8" })
  return [
    `- Machine: ${os.cpus()[0]?.model ?? "unknown CPU"}, ${os.availableParallelism()} cores, ${bytes(os.totalmem())}, ` +
      `${os.type()} ${os.release()} ${os.arch()}.`,
    `- Versions: Node ${process.versions.node}, ${peers.join(", ")}, bash ${bash}.`
  ]
}

/** The results as Markdown, with a column for each of `contenders` that took part. */
export const report = (results, contenders) =>
  [
    "Medians, as ratios to the row's baseline. Lower is better; targets are in brackets.",
    "The notes give each contender's range of times, and its number of processes.",
    "",
    ...table(results, contenders),
    "",
    ...unavailability(results),
    ...results.map(noteOf),
    ...machine()
  ].join("\n")
