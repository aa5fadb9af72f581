const MIB = 2 ** 20
const OUTCOMES = ["succeeded", "failed", "killed", "timed out", "interrupted", "left early", "refused"]

/** The first half warms the compiler and the allocator up, so growth counts from its end. */
const MOST_GROWTH = { heap: 2 * MIB, rss: 64 * MIB }

const mib = (bytes) => (bytes / MIB).toFixed(1)
const leftOf = ({ quarters }) => [...new Set(quarters.flatMap(({ left }) => left))]

/** All that is wrong with one engine's soak. */
export const faultsOf = (report) => {
  const [, half, , end] = report.quarters
  const growths = Object.entries(MOST_GROWTH)
    .filter(([kind, most]) => end && end[kind] - half[kind] > most)
    .map(([kind]) => `${kind} grew from ${mib(half[kind])} to ${mib(end[kind])} MiB`)
  return [...report.faults, ...leftOf(report).map((each) => `${each} was left`), ...growths]
}

const countLeft = (kind) => (report) => leftOf(report).filter((each) => each.startsWith(kind)).length
const byQuarter = (kind) => (report) => report.quarters.map((quarter) => mib(quarter[kind])).join(", ")

const ROWS = [
  ...OUTCOMES.map((outcome) => [outcome, ({ outcomes }) => outcomes[outcome] ?? 0]),
  ["shortages at the descriptor limit", ({ shortages }) => shortages],
  ["MiB compared", ({ bytes }) => mib(bytes)],
  ["processes left", countLeft("process")],
  ["descriptors left", countLeft("descriptor")],
  ["heap by quarter, MiB", byQuarter("heap")],
  ["RSS by quarter, MiB", byQuarter("rss")],
  ["faults", (report) => faultsOf(report).length]
]

/** A Markdown table, with a column for each engine. */
export const tableOf = (reports) => {
  const rows = [
    ["", ...reports.map(({ engine }) => engine)],
    ...ROWS.map(([label, cell]) => [label, ...reports.map((report) => String(cell(report)))])
  ]
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)))
  const rule = widths.map((width) => "-".repeat(width))
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`
  return [rows[0], rule, ...rows.slice(1)].map(line).join("\n")
}
