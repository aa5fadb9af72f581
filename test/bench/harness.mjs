import { spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { text } from "node:stream/consumers"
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

/** It does not block, since a row's fixture may be a server whose log this process has to read. */
const inWorker = async (job, patience) => {
  const child = spawn(process.execPath, [worker, JSON.stringify(job)], {
    stdio: ["ignore", "pipe", "inherit"],
    timeout: patience
  })
  const [stdout, [status, signal]] = await Promise.all([text(child.stdout), once(child, "exit")])
  if (status === 0) return JSON.parse(stdout)
  if (!child.killed) throw new Error(`Row ${job.rowName} (${job.names.join(", ")}) ended with ${signal ?? status}`)
  const reason = `it was given up on in the ${job.rowName} row, after ${patience / 1000} s`
  return { samples: {}, unavailable: { [job.names[0]]: reason } }
}

const inFreshWorkers = async (job) => {
  const samples = {}
  const unavailable = {}
  for (let round = 0; round < job.rounds; round++) {
    const available = job.names.filter((name) => !(name in unavailable))
    for (const name of rotated(available, round)) {
      const result = await inWorker({ ...job, names: [name] }, job.patience)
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
    if (row.process === "cold") await inFreshWorkers({ ...job, rounds: 1 })
    return { ...job, row, ...(await (row.process === "shared" ? inWorker : inFreshWorkers)(job)) }
  } finally {
    for (const release of releases) await release()
  }
}
