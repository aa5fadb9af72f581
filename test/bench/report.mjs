import { execFileSync } from "node:child_process"
import { readFileSync } from "node:fs"
import os from "node:os"
import { bytes, duration } from "./format.mjs"

const metrics = {
  time: { label: "time", show: duration },
  each: { label: "time of one", show: duration },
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
  const figure = (name) => median(samples[name].map((sample) => sample[of]))
  const cell = (name) => {
    if (name in unavailable) return "unavailable"
    if (!(name in samples)) return "–"
    const value = isAbsolute ? figure(name) : figure(name) / figure(row.baseline)
    const shown = isAbsolute ? show(value) : `${value.toFixed(2)}×`
    const target = targets[name]
    if (target === undefined) return shown
    return `${shown} (≤ ${isAbsolute ? show(target) : `${target}×`}: ${value <= target ? "met" : "**missed**"})`
  }
  return [`${row.title(size)}: ${label}`, `${row.baseline}, ${show(figure(row.baseline))}`, ...columns.map(cell)]
}

const table = (results, columns) => {
  const head = ["work", "baseline", ...columns]
  const body = results
    .filter(({ refused }) => refused === undefined)
    .flatMap((result) => result.row.metrics.map((metric) => cellsOf(result, metric, columns)))
  return [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`)
}

const noteOf = ({ rowName, row, refused, rounds, peak }) => {
  if (refused !== undefined) return `- ${rowName}: not run, as ${refused}.`
  const how = row.process === "shared" ? ` of ${row.batches} turns, in one process that peaked at ${bytes(peak)}` : ""
  return `- ${rowName}: ${rounds} ${rounds === 1 ? "round" : "rounds"}${how}. ${row.note ?? ""}`.trimEnd()
}

const unavailability = (results) =>
  new Set(
    results.flatMap(({ unavailable }) =>
      Object.entries(unavailable).map(([name, reason]) => `- ${name} is unavailable: ${reason.replace(/\s+/g, " ")}`)
    )
  )

const versionOf = (name) => {
  const manifest = new URL(`../../node_modules/${name}/package.json`, import.meta.url)
  return `${name} ${JSON.parse(readFileSync(manifest, "utf8")).version}`
}

const machine = () => {
  const peers = ["effect", "@effect/platform", "@effect/platform-node", "execa", "zx", "tinyexec"].map(versionOf)
  const bash = execFileSync("bash", ["-c", 'printf %s "$BASH_VERSION"'], { encoding: "utf8" })
  return [
    `- Machine: ${os.cpus()[0]?.model ?? "unknown CPU"}, ${os.availableParallelism()} cores, ${bytes(os.totalmem())}, ` +
      `${os.type()} ${os.release()} ${os.arch()}.`,
    `- Versions: Node ${process.versions.node}, ${peers.join(", ")}, bash ${bash}.`
  ]
}

/** The results as Markdown, with a column for each of `contenders`. */
export const report = (results, contenders) =>
  [
    "Medians, as ratios to the row's baseline. Lower is better; targets are in brackets.",
    "",
    ...table(results, contenders),
    "",
    ...unavailability(results),
    ...results.map(noteOf),
    ...machine()
  ].join("\n")
