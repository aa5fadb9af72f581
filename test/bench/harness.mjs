import { spawnSync } from "node:child_process"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { rotated } from "./measure.mjs"

/**
 * The default export of a file in rows/.
 *
 * @typedef {object} Row
 * @property {(size: number) => string} title
 * @property {"shared" | "fresh" | "cold"} process One process for all contenders, one for each measurement, or one
 *   for each measurement with nothing imported.
 * @property {number} size The work of one round, which `--scale` multiplies.
 * @property {number} rounds
 * @property {number} [warmUp] The size of the run that comes first in each process, and is not counted.
 * @property {number} [batches] How many turns a round is cut into, in a shared process.
 * @property {() => unknown} [hold] What a shared process keeps in memory.
 * @property {(size: number) => string | undefined} [refuse] Why a size cannot be run.
 * @property {(directory: string, sizes: number[], defer: Function) => unknown} [prepare] Makes the fixture, as JSON.
 *   A function given to `defer` runs once the row has ended.
 * @property {number} [patience] How many milliseconds a fresh process gets.
 * @property {string} baseline
 * @property {Record<string, (tools: object, size: number, fixture: unknown) => Promise<unknown>>} contenders
 * @property {(result: unknown, size: number, fixture: unknown) => void} check Throws on a wrong result.
 * @property {{ of: "time" | "each" | "peak" | "growth", targets?: Record<string, number> }[]} metrics A line of the
 *   table each. A target is a ratio, or bytes for growth.
 * @property {string} [note]
 */

const worker = fileURLToPath(new URL("worker.mjs", import.meta.url))

const inWorker = (job, patience) => {
  const { error, signal, status, stdout } = spawnSync(process.execPath, [worker, JSON.stringify(job)], {
    encoding: "utf8",
    maxBuffer: Number.POSITIVE_INFINITY,
    stdio: ["ignore", "pipe", "inherit"],
    timeout: patience
  })
  if (error?.code === "ETIMEDOUT") {
    return {
      samples: {},
      unavailable: { [job.names[0]]: `it was given up on in the ${job.rowName} row, after ${patience / 1000} s` }
    }
  }
  if (status === 0) return JSON.parse(stdout)
  throw new Error(`Row ${job.rowName} (${job.names.join(", ")}) ended with ${error?.message ?? signal ?? status}`)
}

const inFreshWorkers = (job) => {
  const samples = {}
  const unavailable = {}
  for (let round = 0; round < job.rounds; round++) {
    const available = job.names.filter((name) => !(name in unavailable))
    for (const name of rotated(available, round)) {
      const result = inWorker({ ...job, names: [name] }, job.patience)
      Object.assign(unavailable, result.unavailable)
      if (name in result.samples) samples[name] = [...(samples[name] ?? []), ...result.samples[name]]
    }
  }
  return { samples, unavailable }
}

/** Measures a row. Its baseline runs whatever `only` says, since the ratios need it. */
export const runRow = async (rowName, { only, rounds, scale }) => {
  const { default: row } = await import(`./rows/${rowName}.mjs`)
  const size = Math.ceil(row.size * scale)
  const refused = row.refuse?.(size)
  if (refused !== undefined) return { rowName, row, size, refused, samples: {}, unavailable: {} }
  const names = Object.keys(row.contenders).filter((name) => name === row.baseline || only.includes(name))
  const directory = mkdtempSync(join(tmpdir(), "effect-cmd-bench-"))
  const releases = [() => rmSync(directory, { recursive: true })]
  try {
    const fixture = await row.prepare?.(directory, [row.warmUp, size], (release) => releases.unshift(release))
    const job = { rowName, names, size, fixture, rounds: rounds ?? row.rounds, patience: row.patience }
    // An uncounted round brings the modules into the file cache; other rows warm up inside their process.
    if (row.process === "cold") inFreshWorkers({ ...job, rounds: 1 })
    return { ...job, row, ...(row.process === "shared" ? inWorker(job) : inFreshWorkers(job)) }
  } finally {
    for (const release of releases) await release()
  }
}
